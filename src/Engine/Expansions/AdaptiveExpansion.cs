using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Expansions;

/// <summary>
/// The paper's operator at orders 4 and 6 over one and two steps, for the options of one expiry. The series is
/// asymptotic and two rungs can agree by accident, so a price stands only if it agrees with a rung of another order
/// and a rung of other steps, across and around the strikes.
/// </summary>
internal sealed class AdaptiveExpansion
{
    /// <summary>As shares of the underlying's deviation: past the first the series is not yet in its asymptotic range.</summary>
    private const double MostError = 3e-4, MostErrorForGreeks = 1e-5;

    /// <summary>A second step rarely gains more than this, so a wider gap between the one-step rungs ends the climb.</summary>
    private const double MostGain = 40;

    /// <summary>In deviations: how far out the probes may stand, how far past the strikes, and the least that they span.</summary>
    private const double Farthest = 2.9, Beyond = 0.5, LeastSpan = 3;

    private readonly PricingRequest _request;
    private readonly ErrorTolerance _tolerance;
    private readonly Vanilla[] _options;
    private readonly Process _process;
    private readonly SimpleUnderlying _underlying;
    private readonly double _expiry;
    private readonly int _driftScaling;

    /// <summary>For the Greeks, which then cost a third as much.</summary>
    private bool _isOneStepEnough;

    private AdaptiveExpansion(PricingRequest request, ErrorTolerance tolerance, Vanilla[] options, Process process, SimpleUnderlying underlying, int driftScaling) =>
        (_request, _tolerance, _options, _process, _underlying, _expiry, _driftScaling) = (request, tolerance, options, process, underlying, options[0].Expiry, driftScaling);

    /// <summary>Null if no rung meets the tolerance. The options are all of one kind.</summary>
    public static Valuation[]? TryPrice(PricingRequest request, ErrorTolerance tolerance, Vanilla[] options)
    {
        var process = request.Process.Dynamics.IsTame && TimeProfile.Of(request.Process, options[0].Expiry, request.Meter).Length == 1 ? request.Process.InSteadyCoordinates() : null;
        if (process is null || SimpleUnderlying.Of(process.Dynamics.Underlying) is not { } underlying)
            return null;
        return new AdaptiveExpansion(request, tolerance, options, process, underlying, 1).Climb()
            ?? (DriftDominates(process, options[0].Expiry) ? new AdaptiveExpansion(request, tolerance, options, process, underlying, 0).Climb() : null);
    }

    /// <summary>Then the step is better expanded around the drift's flow than around today's state, unless that is too stiff to follow.</summary>
    private static bool DriftDominates(Process process, double expiry) => Enumerable.Range(0, process.Dimension).Any(i =>
        Math.Pow(process.Dynamics.Drift[i].Evaluate(process.Slots), 2) * expiry > 25 * process.Dynamics.Covariance[i][i].Evaluate(process.Slots))
        && Enumerable.Range(0, process.Dimension).All(i => Math.Abs(process.Dynamics.Drift[i].Derivative(Symbol.State(i)).Evaluate(process.Slots)) * expiry < 200);

    private Valuation[]? Climb()
    {
        using var machine = new WeightMachine(new WeightShape(_process.Dynamics, 6, _driftScaling, _underlying.Coordinate, ByOrder: true), _process.Slots, _request.Meter);
        machine.Run(_process.Start, 0, _expiry);
        if (!Vector512.AllWhereAllBitsSet(machine.Regular))
            return null;

        var (kind, last) = (_options[0].Kind, new LastStep(_underlying));
        var (mean, spread) = (machine.Mean(0)[0], machine.Factor(0, 0)[0]);
        var thresholds = Probes(last, mean, spread);
        var strikes = _underlying.IsExponential ? Vector512.Exp(thresholds) : thresholds;
        var deviation = _underlying.IsExponential ? Math.Exp(mean) * Math.Min(spread, 1.5) : spread;
        var unit = kind == StrikeKind.European ? deviation : kind == StrikeKind.Digital ? 2 : 5 / deviation;
        var discount = _process.Discount(_expiry);
        var most = unit * (_request.WantsGreeks ? MostErrorForGreeks : MostError);
        foreach (var option in _options)
            most = Math.Min(most, _tolerance.Target(option) / discount);

        var (fourth, sixth) = (OneStep(4), OneStep(6));
        if (!(Gap(fourth, sixth) <= MostGain * most))
            return null;
        var floor = (unit * (QuadratureError(spread) + BlindError(mean))) + Rounding(kind, strikes[LaneMath.Width - 1], unit, deviation);
        if (!(floor < most))
            return null;

        Vanilla[] claims = [.. Enumerable.Range(0, LaneMath.Width).Select(lane => Probe(kind, strikes[lane])), .. _options];
        var lower = Run(_process, 4, 2, claims);
        var twoSteps = LaneMath.Load(lower, 0);
        _isOneStepEnough = Gap(twoSteps, sixth) <= MostErrorForGreeks / 10 * unit;
        if (Accept(4, lower, floor + Math.Max(1.5 * Gap(twoSteps, sixth), Gap(twoSteps, fourth) / 2), most) is { } accepted)
            return accepted;

        var higher = Run(_process, 6, 2, claims);

        // By the paper's Theorem 3 a second step at order 6 leaves a seventh of the change that it makes.
        return Accept(6, higher, floor + Math.Max(Gap(LaneMath.Load(higher, 0), twoSteps) / 3, Gap(LaneMath.Load(higher, 0), sixth) / 5), most);

        Lanes OneStep(int order)
        {
            last.Load(machine, order);
            return last.Value(kind, -1, strikes, thresholds);
        }
    }

    /// <summary>Errors wave across strikes, so eight even points over more than a wave find their size.</summary>
    private Lanes Probes(LastStep last, double mean, double spread)
    {
        var (low, high) = (Farthest, -Farthest);
        foreach (var option in _options)
        {
            var distance = Math.Clamp((last.Threshold(option) - mean) / spread, -Farthest, Farthest);
            (low, high) = (Math.Min(low, distance - Beyond), Math.Max(high, distance + Beyond));
        }

        var span = Math.Clamp(high - low, LeastSpan, 2 * Farthest);
        var first = Math.Clamp((low + high - span) / 2, -Farthest, Farthest - span);
        return LaneMath.Fma(Lanes.Indices, LaneMath.All(spread * span / (LaneMath.Width - 1)), LaneMath.All(mean + (spread * first)));
    }

    private static double Gap(Lanes a, Lanes b)
    {
        var (gaps, most) = (Vector512.Abs(a - b), 0.0);
        for (var lane = 0; lane < LaneMath.Width; lane++)
            most = Math.Max(most, gaps[lane]);
        return most;
    }

    /// <summary>Of the level itself, which moves a narrow law by a share of its width.</summary>
    private double Rounding(StrikeKind kind, double level, double unit, double deviation) =>
        (_driftScaling == 0 ? 1e-11 : 1e-14) * (kind == StrikeKind.European ? Math.Abs(level) + deviation : unit * (1 + Math.Abs(level / deviation)));

    private Vanilla Probe(StrikeKind kind, double strike)
    {
        strike = Math.Clamp(strike, -EngineLimits.Magnitude, EngineLimits.Magnitude);
        return kind == StrikeKind.European ? Vanilla.European(Right.Put, strike, _expiry) : kind == StrikeKind.Digital ? Vanilla.Digital(Right.Put, strike, _expiry) : Vanilla.Density(strike, _expiry, 1);
    }

    /// <summary>
    /// Gauss's rule converges geometrically, but slowly if the last step is narrow beside the first. That error changes sign
    /// too quickly across strikes for the probes to catch it.
    /// </summary>
    private double QuadratureError(double spread)
    {
        using var last = new WeightMachine(new WeightShape(_process.Dynamics, 0, _driftScaling, _underlying.Coordinate), _process.Slots, _request.Meter);
        last.Run(_process.Start, _expiry / 2, _expiry / 2);
        var ratio = Math.Max(Math.Pow(spread / last.Factor(0, 0)[0], 2), 2);
        return 0.05 * Math.Pow((ratio - 1) / (ratio + 1), 16);
    }

    private double BlindError(double mean)
    {
        var inStates = _request.Process;
        var error = _driftScaling == 1 ? SeriesRemainder.OfTaylorSeries(_process, _expiry) : 0;
        for (var state = 0; state < inStates.Dimension; state++)
        {
            double? lowestStrike = inStates.Dynamics.Underlying is Symbol symbol && symbol.Slot == state ? _options.Min(option => option.Strike) : null;
            error += SeriesRemainder.ChanceOfTravelling(SeriesRemainder.DistanceByWall(inStates, state, _expiry, lowestStrike));
        }

        // The flow sees the coefficients all along its way, but a wall must be far from its end too.
        var end = _process.IsLogarithm(_underlying.Coordinate) ? Math.Exp(mean) : mean;
        return end > inStates.LowerBound(_underlying.Coordinate) ? error : 1;
    }

    /// <summary>Undiscounted. The second coordinate needs few points, because the last step is smooth in it.</summary>
    private double[] Run(Process process, int order, int steps, Vanilla[] claims)
    {
        var run = new OperatorRun(process, new Expansion(order, steps, driftScaling: _driftScaling), claims, _request.Meter);
        var (along, across) = (NormalRule.Gauss(order == 4 && claims[0].IsEuropean ? 16 : 24), NormalRule.Gauss(order));
        run.Direct(_underlying, along, _underlying.Coordinate == 0 ? across : along);
        return run.Values;
    }

    private Valuation[]? Accept(int order, double[] values, double error, double most)
    {
        var (discount, run) = (_process.Discount(_expiry), new MethodRun("adaptive") { Order = order, Steps = 2, DriftScaling = _driftScaling });
        var valuations = new Valuation[_options.Length];
        var bounds = new PriceBounds(_request.Process, Forwards.Growing(_request.Process, _expiry));
        for (var i = 0; i < _options.Length; i++)
        {
            var price = discount * bounds.Clamp(_options[i], values[LaneMath.Width + i]);
            var estimate = (discount * error) + (1e-15 * Math.Abs(price));
            if (!(error <= most && estimate <= _tolerance.Target(_options[i], price)))
                return null;
            valuations[i] = new Valuation(price, estimate, run, []);
        }

        if (_request.WantsGreeks)
            new Bumps(_request, _expiry, Reprice(_request.Process), Reprice) { Share = 1e-6, Central = _request.Scales.Deviation(_expiry) < 1e-3 * Math.Abs(_request.Underlying) }.AddRisk(valuations);
        return valuations;

        double[] Reprice(Process moved) => Array.ConvertAll(
            Run(moved.InLogarithms(_process.Logarithms), _isOneStepEnough ? 6 : order, _isOneStepEnough ? 1 : 2, _options), value => moved.Discount(_expiry) * value);
    }
}
