using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier;

/// <summary>The paper's operator. Each level has a higher order, more steps, closer nodes and a wider domain than the last.</summary>
internal sealed class OperatorScheme : ITransformScheme
{
    /// <summary>
    /// The deviation of the volatility's logarithm, ν√T under SABR, up to which it is tried. It mostly succeeds up to 0.8, but past this it
    /// needs its highest order, and costs three times as much as its limit.
    /// </summary>
    private const double MostVolatilitySpread = 0.65;

    /// <summary>Mean reversion times the expiry. Past this the first level's steps are too long for the drift's series.</summary>
    private const double MostReversion = 2;

    /// <summary>In deviations. The nodes are a step's deviation apart, so a range that the drift has stretched past this needs too many.</summary>
    private const double MostRange = 25;

    private static readonly (int Order, int Steps)[] Expansions = [(4, 4), (5, 6), (6, 9), (7, 13)];

    private readonly Process[] _pairs;
    private readonly FactorRanges _ranges;
    private readonly WorkMeter _meter;

    private OperatorScheme(Process[] pairs, FactorRanges ranges, WorkMeter meter) => (_pairs, _ranges, _meter) = (pairs, ranges, meter);

    public int Levels => Expansions.Length;

    public double MostGain => 20;

    /// <summary>Null where it is not worth trying.</summary>
    public static OperatorScheme? Of(FactorRanges ranges, WorkMeter meter)
    {
        if (ranges.Model.Separation.NeedsSplitting || !Array.TrueForAll(ranges.All, range => IsMild(ranges, range)))
            return null;
        var pairs = Array.ConvertAll(ranges.All, range => ComposedSteps.PairOf(ranges.Model, range));
        return pairs.Contains(null) ? null : new OperatorScheme(pairs!, ranges, meter);
    }

    public IFactorTransform Start(int group, int level) =>
        new ComposedSteps(_pairs[group], _ranges.All[group], _ranges.ActionAt(level), _ranges.Model.Expiry, Expansions[level], _meter);

    public MethodRun Describe(int level) => new("adaptive") { Order = Expansions[level].Order, Steps = Expansions[level].Steps, DriftScaling = 1 };

    private static bool IsMild(FactorRanges ranges, FactorRange range)
    {
        var (model, factor) = (ranges.Model, range.Factor);
        var spread = Math.Abs(Math.Log(Variance(range.Deviation) / Variance(-range.Deviation))) / 4;
        var (reversion, (low, high)) = (Math.Abs(model.Value(factor.DriftSlope)) * model.Expiry, range.Within(ranges.Action));
        return spread <= MostVolatilitySpread && reversion <= MostReversion && high - low <= MostRange * range.Deviation;

        double Variance(double offset) =>
            Forwards.At(factor.Terms.Variance, model.Process, factor.State, range.Coordinate.StateAt(range.Start + offset));
    }
}
