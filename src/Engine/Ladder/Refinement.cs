namespace AeWeak.Engine.Ladder;

/// <summary>What refining one axis, or time, has shown: how much error is left in it, and which way that error lies.</summary>
/// <param name="gain">By how much one refinement divides the error of a smooth problem.</param>
/// <param name="needed">How many refinements it takes to trust the estimate.</param>
internal sealed class Refinement(double gain, int needed)
{
    private double[] _sizes = [];
    private double _norm;
    private int _count, _age;

    public bool IsTrusted => _count >= needed;

    /// <summary>A change seen while the other axis was much coarser may have missed what that axis has since resolved.</summary>
    public bool IsStale => _age >= 3;

    /// <summary>For each option.</summary>
    public double[] Errors { get; private set; } = [];

    /// <summary>For each option, Richardson's step toward the limit.</summary>
    public double[] Corrections { get; private set; } = [];

    public void Record(Reading[] before, Reading[] after, double[] aims)
    {
        var (sizes, norm) = (new double[after.Length], 0.0);
        for (var i = 0; i < after.Length; i++)
        {
            sizes[i] = double.Hypot(after[i].Value - before[i].Value, after[i].SlopeLength * (after[i].Slope - before[i].Slope));
            norm = double.Hypot(norm, sizes[i] / aims[i]);
        }

        // The changes still to come form a geometric series at the rate last seen, which a kink or a wall may slow.
        var rate = _count == 0 ? gain : _norm / norm;
        var factor = _count == 0 ? GridDomain.Tune[5] * 0.5 : rate > 1.4 ? Math.Max(GridDomain.Tune[6] * 1.6 / (rate - 1), needed > 1 ? 1 : 0.3) : 4;
        (Errors, Corrections) = (new double[after.Length], new double[after.Length]);
        for (var i = 0; i < after.Length; i++)
        {
            // A change far below the trend is luck.
            Errors[i] = factor * Math.Max(sizes[i], _count == 0 ? 0 : _sizes[i] / (needed > 1 ? Math.Sqrt(gain) : 2 * gain));
            Corrections[i] = rate > gain / 2 ? GridDomain.Tune[7] * (after[i].Value - before[i].Value) / (Math.Max(rate, gain) - 1) : 0;
        }

        (_sizes, _norm) = (sizes, norm);
        (_count, _age) = (_count + 1, 0);
    }

    public void Age() => _age++;
}
