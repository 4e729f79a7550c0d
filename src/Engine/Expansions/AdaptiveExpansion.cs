using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Expansions;

/// <summary>
/// The operator of Takahashi and Yamada (2016) at orders 4 and 6 over one and two steps, for the vanillas of one expiry. The series
/// is asymptotic and two approximations can agree by accident, so a price stands only if it agrees with one of another order and
/// one of other steps, at probe strikes across and around those asked for. The tests' seeded sweep checks the empirical constants.
/// </summary>
internal sealed class AdaptiveExpansion
{
    private const int LowerOrder = 4, HigherOrder = 6;

    /// <summary>As shares of the underlying's deviation: past the first the series is not yet in its asymptotic range. Empirical.</summary>
    private const double MostError = 3e-4, MostErrorForGreeks = 1e-5;

    /// <summary>A second step rarely gains more than this, so a wider gap between the two orders at one step ends the attempt.</summary>
    private const double MostGain = 40;

    /// <summary>The error of two steps at order 4: the larger of its gaps to one step at orders 6 and 4, times and over these. Empirical.</summary>
    private const double LowerErrorPerOrderGap = 1.5, LowerStepGapPerError = 2;

    /// <summary>
    /// The error of two steps at order 6: the larger of its gaps to order 4 and to one step, over these. By the paper's Theorem 3 a
    /// second step leaves a seventh of the change that it makes, so 5 has a margin. The 3 is empirical.
    /// </summary>
    private const double HigherOrderGapPerError = 3, HigherStepGapPerError = 5;

    /// <summary>What a European's error of one deviation amounts to for a digital, and for a density times the deviation. Empirical.</summary>
    public const double DigitalUnit = 2, DensityUnit = 5;

    /// <summary>A lognormal's deviation is taken as its median times that of its logarithm, which counts up to this. Empirical.</summary>
    private const double MostLogDeviation = 1.5;

    /// <summary>In deviations: how far out the probes may stand, how far past the strikes, and the least that they span.</summary>
    private const double Farthest = 2.9, Beyond = 0.5, LeastSpan = 3;

    /// <summary>The drift dominates once it moves a state by five deviations. This is the square of that.</summary>
    private const double DominantDriftSquared = 25;

    /// <summary>Past this mean reversion times the expiry, the drift's flow is too stiff to follow.</summary>
    private const double MostStiffness = 200;

    /// <summary>Relative errors: of the flow's differential equations, of a step's arithmetic, and of the price's own last digits.</summary>
    private const double FlowAccuracy = 1e-11, StepRounding = 1e-14, PriceRounding = 1e-15;

    /// <summary>Of Gauss's rule along the underlying. The fewer do for a European at order 4.</summary>
    private const int FewerPoints = 16, MorePoints = 24;

    /// <summary>The constant before the geometric rate at which Gauss's rule converges. Empirical.</summary>
    private const double QuadratureErrorFactor = 0.05;

    /// <summary>The price is smooth, so a one-sided bump this small will do, unless the deviation is under so much of the underlying.</summary>
    private const double BumpShare = 1e-6, NarrowDeviation = 1e-3;

    private readonly PricingRequest _request;
    private readonly ErrorTolerance _tolerance;
    private readonly Vanilla[] _vanillas;
    private readonly Process _process;
    private readonly SimpleUnderlying _underlying;
    private readonly double _expiry;
    private readonly int _driftScaling;

    /// <summary>For the Greeks, which then cost a third as much.</summary>
    private bool _isOneStepEnough;

    private AdaptiveExpansion(
        PricingRequest request, ErrorTolerance tolerance, Vanilla[] vanillas, Process process, SimpleUnderlying underlying, int driftScaling)
    {
        (_request, _tolerance, _vanillas, _expiry) = (request, tolerance, vanillas, vanillas[0].Expiry);
        (_process, _underlying, _driftScaling) = (process, underlying, driftScaling);
    }

    /// <summary>Null if neither order meets the tolerance. The vanillas are all of one kind.</summary>
    public static Valuation[]? TryPrice(PricingRequest request, ErrorTolerance tolerance, Vanilla[] vanillas)
    {
        var expiry = vanillas[0].Expiry;
        if (!request.Process.Dynamics.IsTame || TimeProfile.Of(request.Process, expiry, request.Meter).Length != 1)
            return null;
        var process = request.Process.InSteadyCoordinates();
        if (SimpleUnderlying.Of(process.Dynamics.Underlying) is not { } underlying)
            return null;
        return Attempt(driftScaling: 1) ?? (DriftDominates(process, expiry) ? Attempt(driftScaling: 0) : null);

        Valuation[]? Attempt(int driftScaling) => new AdaptiveExpansion(request, tolerance, vanillas, process, underlying, driftScaling).TryOrders();
    }

    /// <summary>Then the step is better expanded around the drift's flow than around today's state, unless that is too stiff to follow.</summary>
    private static bool DriftDominates(Process process, double expiry)
    {
        var (dynamics, states) = (process.Dynamics, Enumerable.Range(0, process.Dimension));
        return states.Any(IsDominated) && states.All(i => process.Stiffness(i) * expiry < MostStiffness);

        bool IsDominated(int i) =>
            Math.Pow(dynamics.Drift[i].Evaluate(process.Slots), 2) * expiry > DominantDriftSquared * dynamics.Covariance[i][i].Evaluate(process.Slots);
    }

    private Valuation[]? TryOrders()
    {
        var shape = new WeightShape(_process.Dynamics, HigherOrder, _driftScaling, _underlying.Coordinate, ByOrder: true);
        using var machine = new WeightMachine(shape, _process.Slots, _request.Meter);
        machine.Run(_process.Start, 0, _expiry);
        if (!Vector512.AllWhereAllBitsSet(machine.Regular))
            return null;

        var (kind, last) = (_vanillas[0].Kind, new LastStep(_underlying));
        var (mean, spread) = (machine.Mean(0)[0], machine.Factor(0, 0)[0]);
        var thresholds = Probes(last, mean, spread);
        var strikes = _underlying.IsExponential ? Vector512.Exp(thresholds) : thresholds;
        var deviation = _underlying.IsExponential ? Math.Exp(mean) * Math.Min(spread, MostLogDeviation) : spread;
        var unit = kind == StrikeKind.European ? deviation : kind == StrikeKind.Digital ? DigitalUnit : DensityUnit / deviation;
        var discount = _process.Discount(_expiry);
        var target = unit * (_request.WantsGreeks ? MostErrorForGreeks : MostError);
        foreach (var vanilla in _vanillas)
            target = Math.Min(target, _tolerance.Target(vanilla) / discount);

        var (lowerOneStep, higherOneStep) = (OneStep(LowerOrder), OneStep(HigherOrder));
        if (!(Gap(lowerOneStep, higherOneStep) <= MostGain * target))
            return null;
        var sharedError = (unit * (QuadratureError(spread) + Remainder(mean))) + Rounding(kind, strikes[LaneMath.Width - 1], unit, deviation);
        if (!(sharedError < target))
            return null;

        Vanilla[] claims = [.. Enumerable.Range(0, LaneMath.Width).Select(lane => Probe(kind, strikes[lane])), .. _vanillas];
        var lowerValues = Run(_process, LowerOrder, 2, claims);
        var lower = LaneMath.Load(lowerValues, 0);
        _isOneStepEnough = Gap(lower, higherOneStep) <= MostErrorForGreeks / 10 * unit;
        var lowerError = Math.Max(LowerErrorPerOrderGap * Gap(lower, higherOneStep), Gap(lower, lowerOneStep) / LowerStepGapPerError);
        if (Accept(LowerOrder, lowerValues, sharedError + lowerError, target) is { } accepted)
            return accepted;

        var higherValues = Run(_process, HigherOrder, 2, claims);
        var higher = LaneMath.Load(higherValues, 0);
        var higherError = Math.Max(Gap(higher, lower) / HigherOrderGapPerError, Gap(higher, higherOneStep) / HigherStepGapPerError);
        return Accept(HigherOrder, higherValues, sharedError + higherError, target);

        Lanes OneStep(int order)
        {
            last.Load(machine, order);
            return last.Value(kind, -1, strikes, thresholds);
        }
    }

    /// <summary>The error oscillates across strikes, so eight even points over more than one period find its size.</summary>
    private Lanes Probes(LastStep last, double mean, double spread)
    {
        var (low, high) = (Farthest, -Farthest);
        foreach (var vanilla in _vanillas)
        {
            var distance = Math.Clamp((last.Threshold(vanilla) - mean) / spread, -Farthest, Farthest);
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
    private double Rounding(StrikeKind kind, double level, double unit, double deviation)
    {
        var size = kind == StrikeKind.European ? Math.Abs(level) + deviation : unit * (1 + Math.Abs(level / deviation));
        return (_driftScaling == 0 ? FlowAccuracy : StepRounding) * size;
    }

    private Vanilla Probe(StrikeKind kind, double strike)
    {
        strike = Math.Clamp(strike, -EngineLimits.Magnitude, EngineLimits.Magnitude);
        return kind switch
        {
            StrikeKind.European => Vanilla.European(Right.Put, strike, _expiry),
            StrikeKind.Digital => Vanilla.Digital(Right.Put, strike, _expiry),
            _ => Vanilla.Density(strike, _expiry, 1),
        };
    }

    /// <summary>
    /// Gauss's rule converges geometrically, but slowly if the last step is narrow beside the first. That error changes sign
    /// too quickly across strikes for the probes to catch it.
    /// </summary>
    private double QuadratureError(double spread)
    {
        var shape = new WeightShape(_process.Dynamics, 0, _driftScaling, _underlying.Coordinate);
        using var last = new WeightMachine(shape, _process.Slots, _request.Meter);
        last.Run(_process.Start, _expiry / 2, _expiry / 2);
        var ratio = Math.Max(Math.Pow(spread / last.Factor(0, 0)[0], 2), 2);
        return QuadratureErrorFactor * Math.Pow((ratio - 1) / (ratio + 1), FewerPoints);
    }

    /// <summary>The error that all orders share, so that no gap between them shows it.</summary>
    private double Remainder(double mean)
    {
        var inStates = _request.Process;
        var error = _driftScaling == 1 ? SeriesRemainder.OfTaylorSeries(_process, _expiry) : 0;
        for (var state = 0; state < inStates.Dimension; state++)
        {
            var isUnderlying = inStates.Dynamics.Underlying is Symbol symbol && symbol.Slot == state;
            double? lowestStrike = isUnderlying ? _vanillas.Min(vanilla => vanilla.Strike) : null;
            error += SeriesRemainder.HittingProbability(SeriesRemainder.DistanceViaBoundary(inStates, state, _expiry, lowestStrike));
        }

        // The flow sees the coefficients all along its way, but it must also end inside the boundary.
        var end = _process.IsLogarithm(_underlying.Coordinate) ? Math.Exp(mean) : mean;
        return end > inStates.LowerBound(_underlying.Coordinate) ? error : 1;
    }

    /// <summary>Undiscounted. The second coordinate needs few points, because the last step is smooth in it.</summary>
    private double[] Run(Process process, int order, int steps, Vanilla[] claims)
    {
        var run = new OperatorRun(process, new Expansion(order, steps, driftScaling: _driftScaling), claims, _request.Meter);
        var points = order == LowerOrder && claims[0].IsEuropean ? FewerPoints : MorePoints;
        var (along, across) = (NormalRule.Gauss(points), NormalRule.Gauss(order));
        run.Direct(_underlying, along, _underlying.Coordinate == 0 ? across : along);
        return run.Values;
    }

    private Valuation[]? Accept(int order, double[] values, double error, double target)
    {
        var (discount, run) = (_process.Discount(_expiry), new MethodRun("adaptive") { Order = order, Steps = 2, DriftScaling = _driftScaling });
        var valuations = new Valuation[_vanillas.Length];
        var bounds = new PriceBounds(_request.Process, Forwards.Growing(_request.Process, _expiry));
        for (var i = 0; i < _vanillas.Length; i++)
        {
            var price = discount * bounds.Clamp(_vanillas[i], values[LaneMath.Width + i]);
            var estimate = (discount * error) + (PriceRounding * Math.Abs(price));
            if (!(error <= target && estimate <= _tolerance.Target(_vanillas[i], price)))
                return null;
            valuations[i] = new Valuation(price, estimate, run, []);
        }

        if (_request.WantsGreeks)
            AddRisk(valuations, _isOneStepEnough ? HigherOrder : order, _isOneStepEnough ? 1 : 2);
        return valuations;
    }

    private void AddRisk(Valuation[] valuations, int order, int steps)
    {
        var isNarrow = _request.Scales.Deviation(_expiry) < NarrowDeviation * Math.Abs(_request.Underlying);
        new Bumps(_request, _expiry, Reprice(_request.Process), Reprice) { Share = BumpShare, Central = isNarrow }.AddRisk(valuations);

        double[] Reprice(Process bumped)
        {
            var values = Run(bumped.InLogarithms(_process.Logarithms), order, steps, _vanillas);
            return Array.ConvertAll(values, value => bumped.Discount(_expiry) * value);
        }
    }
}
