using AeWeak.Engine.FiniteDifferences.Solvers;

namespace AeWeak.Engine.FiniteDifferences.Refinement;

/// <summary>How far one change of a price can be trusted to show its error. Each value is the refinements that it takes.</summary>
internal enum Regularity
{
    /// <summary>Smooth, and with a slope to check each change by.</summary>
    Smooth = 1,

    /// <summary>One change can vanish by luck, or miss a narrow feature.</summary>
    Unproven = 2,

    /// <summary>A kink's error depends on where it falls in its cell, so it follows no rate.</summary>
    Erratic = 3,
}

/// <summary>What refining one axis, or time, has shown: how much error is left in it, and which way that error lies.</summary>
/// <param name="growth">By how much one refinement multiplies the nodes or the steps.</param>
/// <param name="order">The order of convergence on a smooth problem.</param>
/// <param name="regularity">Of this problem.</param>
/// <param name="firstFactor">The error left over the first change, before any rate has been seen.</param>
internal sealed class AxisHistory(double growth, double order, Regularity regularity, double firstFactor)
{
    private readonly double _gain = Math.Pow(growth, order);
    private double[]? _latest, _earlier;
    private double _norm;
    private int _count, _age;

    public bool IsUntried => _count == 0;

    /// <summary>Whether an unproven problem may stop at its first change, which then counts several times over, and with its slope's.</summary>
    public bool MayStopEarly { get; init; }

    public bool IsTrusted => _count >= (MayStopEarly ? 1 : (int)regularity);

    /// <summary>A change seen while the other axis was much coarser may have missed what that axis has since resolved.</summary>
    public bool IsStale => _age >= 3;

    /// <summary>For each option.</summary>
    public double[] Errors { get; private set; } = [];

    /// <summary>For each option, Richardson's step toward the limit.</summary>
    public double[] Corrections { get; private set; } = [];

    public void Record(Reading[] before, Reading[] after, double[] aims)
    {
        var (sizes, squares) = (new double[after.Length], 0.0);
        for (var i = 0; i < after.Length; i++)
        {
            sizes[i] = MayStopEarly ? Math.Abs(after[i].Value - before[i].Value) : WithSlope(i);
            squares += sizes[i] / aims[i] * (sizes[i] / aims[i]);
        }

        // The changes still to come form a geometric series at the rate last seen, which a wall or a peak may slow.
        var rate = _count == 0 ? _gain : _norm / Math.Sqrt(squares);
        var factor = _count == 0 ? firstFactor : rate > 1.4 ? Math.Max(1.6 / (rate - 1), regularity == Regularity.Smooth ? 0.3 : 1) : 4;
        var extrapolates = rate > _gain / 2 && regularity != Regularity.Erratic;
        (Errors, Corrections) = (new double[after.Length], new double[after.Length]);
        for (var i = 0; i < after.Length; i++)
        {
            // A change far below the trend is luck.
            var (latest, earlier) = (_latest?[i] ?? 0, _earlier?[i] ?? 0);
            Errors[i] = regularity switch
            {
                _ when MayStopEarly && _count == 0 => Math.Max(2, 4 / (_gain - 1)) * WithSlope(i),
                Regularity.Smooth => factor * Math.Max(sizes[i], latest / (2 * _gain)),
                Regularity.Unproven => factor * Math.Max(sizes[i], latest / Math.Sqrt(_gain)),
                _ => 2 * Math.Max(sizes[i], Math.Max(latest, earlier / growth) / growth),
            };
            Corrections[i] = extrapolates ? (after[i].Value - before[i].Value) / (Math.Max(rate, _gain) - 1) : 0;
        }

        (_earlier, _latest, _norm, _count, _age) = (_latest, sizes, Math.Sqrt(squares), _count + 1, 0);

        double WithSlope(int i) => double.Hypot(after[i].Value - before[i].Value, after[i].SlopeLength * (after[i].Slope - before[i].Slope));
    }

    public void Age() => _age++;

    public void Forget() => (_earlier, _latest, _count, _age) = (null, null, 0, 0);
}
