using MathNet.Numerics.RootFinding;

namespace AeWeak.Engine.Models;

/// <summary>A level at which a state's noise vanishes as the distance to the power <c>Exponent</c>, from 0 to 1.</summary>
internal readonly record struct NaturalEnd(double Level, double Exponent)
{
    public bool IsLogarithmic => Exponent == 1;

    /// <summary>The integral of one over the noise.</summary>
    public double Transform(double distance) => Exponent switch
    {
        1 => Math.Log(distance),
        0.5 => 2 * Math.Sqrt(distance),
        _ => Math.Pow(distance, 1 - Exponent) / (1 - Exponent),
    };

    public double Distance(double coordinate) => Exponent switch
    {
        1 => Math.Exp(coordinate),
        _ when coordinate <= 0 => 0,
        0.5 => coordinate * coordinate / 4,
        _ => Math.Pow(coordinate * (1 - Exponent), 1 / (1 - Exponent)),
    };

    public double Slope(double distance) => Exponent switch
    {
        1 => 1 / distance,
        0.5 => 1 / Math.Sqrt(distance),
        _ => Math.Pow(distance, -Exponent),
    };
}

/// <summary>An increasing map of a state to a coordinate whose noise is nearly constant (Lamperti's transform).</summary>
internal sealed class LampertiTransform
{
    private const double Farthest = 1e14;

    private readonly double _unit;

    public LampertiTransform(NaturalEnd? low, NaturalEnd? high, double start)
    {
        Low = low;
        High = high;
        var distance = (high?.Level ?? start) - (low?.Level ?? start);
        _unit = distance > 0 ? distance : 1;
        var far = Farthest * Math.Max(Math.Abs(start), _unit);
        Least = low is { } l ? l.Level + Nearest(l) : -far;
        Greatest = high is { } h ? h.Level - Nearest(h) : far;

        // Nearer than this, nodes would round to the end itself.
        double Nearest(NaturalEnd end) => Math.Max(_unit / Farthest, 1e-11 * Math.Abs(end.Level));
    }

    public NaturalEnd? Low { get; }

    public NaturalEnd? High { get; }

    /// <summary>The least state that the map is used at.</summary>
    public double Least { get; }

    public double Greatest { get; }

    public double Of(double state) => (Low, High) is (null, null)
        ? state
        : (Low?.Transform(AboveLow(state)) ?? 0) - (High?.Transform(BelowHigh(state)) ?? 0);

    public double Inverse(double coordinate) => (Low, High) switch
    {
        (null, null) => coordinate,
        ({ } low, null) => low.Level + (_unit * low.Distance(coordinate)),
        (null, { } high) => high.Level - (_unit * high.Distance(-coordinate)),
        ({ IsLogarithmic: true } low, { IsLogarithmic: true }) => low.Level + (_unit / (1 + Math.Exp(-coordinate))),
        _ => SolveFor(coordinate),
    };

    public double Slope(double state) => (Low, High) is (null, null)
        ? 1
        : ((Low?.Slope(AboveLow(state)) ?? 0) + (High?.Slope(BelowHigh(state)) ?? 0)) / _unit;

    /// <summary>The second derivative over the first, from the nearer end.</summary>
    public double Bend(double state) =>
        (High is { } high ? high.Exponent / (high.Level - state) : 0) - (Low is { } low ? low.Exponent / (state - low.Level) : 0);

    private double AboveLow(double state) => Math.Max(state - Low!.Value.Level, 0) / _unit;

    private double BelowHigh(double state) => Math.Max(High!.Value.Level - state, 0) / _unit;

    private double SolveFor(double coordinate)
    {
        if (coordinate <= Of(Least) || coordinate >= Of(Greatest))
            return coordinate <= Of(Least) ? Least : Greatest;

        // The logit of the position is nearly linear in the map at both ends, whatever their exponents.
        Brent.TryFindRoot(logit => Of(At(logit)) - coordinate, -40, 40, 1e-13, 200, out var root);
        return At(root);

        double At(double logit) => Math.Clamp(Low!.Value.Level + (_unit / (1 + Math.Exp(-logit))), Least, Greatest);
    }
}
