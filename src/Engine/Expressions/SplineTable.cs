using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Expressions;

/// <summary>A spline in the level for each of some rising times. Past the last time it stays as it is there.</summary>
internal sealed class SplineTable : Table
{
    /// <summary>Years. A time that a sum has left this far short of a jump means the jump.</summary>
    private const double Rounding = 1e-13;

    /// <param name="times">At least one.</param>
    /// <param name="rows">One for each.</param>
    /// <param name="isStepwise">Whether each row holds from the time before its own until its own. If not, rows are joined linearly.</param>
    public SplineTable(double[] times, ClampedSpline[] rows, bool isStepwise)
    {
        (Times, Rows, IsStepwise, Jumps) = (times, rows, isStepwise, isStepwise ? times[..^1] : []);
        Hash = rows.SelectMany(row => row.Knots.Concat(row.Values)).Concat(times).Aggregate(7UL, Expr.Mix);
        Bytes = rows.Sum(row => 200 + (48L * row.Knots.Length));
    }

    public double[] Times { get; }

    public ClampedSpline[] Rows { get; }

    public override ulong Hash { get; }

    public override long Bytes { get; }

    public override double[] Jumps { get; }

    public override bool IsStepwise { get; }

    public override double At(double time, double level, int order)
    {
        var next = Times.AsSpan().BinarySearch(time + Rounding) is var found && found < 0 ? ~found : found + 1;
        if (IsStepwise || next == 0 || next == Times.Length)
            return Rows[Math.Min(next, Times.Length - 1)].At(level, order);
        var share = (time - Times[next - 1]) / (Times[next] - Times[next - 1]);
        return double.Lerp(Rows[next - 1].At(level, order), Rows[next].At(level, order), share);
    }

    public override bool Equals(object? obj) => ReferenceEquals(this, obj)
        || (obj is SplineTable other && Hash == other.Hash && IsStepwise == other.IsStepwise && Times.AsSpan().SequenceEqual(other.Times)
            && Rows.Zip(other.Rows, (a, b) => a.Knots.AsSpan().SequenceEqual(b.Knots) && a.Values.AsSpan().SequenceEqual(b.Values)).All(same => same));

    public override int GetHashCode() => (int)Hash;
}
