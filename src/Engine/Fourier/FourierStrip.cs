using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Fourier;

/// <summary>Prices vanillas of one expiry and kind from the underlying's transform.</summary>
/// <param name="request">The model and the market.</param>
/// <param name="tolerance">The request's.</param>
/// <param name="contracts">As the tolerance knows them.</param>
/// <param name="vanillas">What each of them pays.</param>
/// <param name="budget">The multiply-adds that a grid of coupled factors may plan on.</param>
internal sealed class FourierStrip(PricingRequest request, ErrorTolerance tolerance, Contract[] contracts, Vanilla[] vanillas, double budget)
{
    /// <summary>The factors are followed until the chance of going further is this share of the tolerance, or of the default if that is tighter.</summary>
    private const double NeglectedShare = 0.01;

    /// <summary>Of each tolerance, what the integral may take. The rest is for rounding and the neglected chance.</summary>
    private const double IntegralShare = 0.9;

    /// <summary>A Greek's tolerance is set by a size at the money, which most parameters' Greeks are far under. So it takes only this share.</summary>
    private const double GreekShare = 0.25;

    /// <summary>Relative to the forward and the strike, for the rounding that some hundred solves gather.</summary>
    private const double Rounding = 2e-14;

    /// <summary>A tolerance in volatility depends on the price, which in the wings may take a few rounds to come out of its own error.</summary>
    private const int MostRounds = 4;

    /// <summary>Where only a simulation would be left, a target that is too tight is loosened by this at a time, up to the default.</summary>
    private const double Loosening = 30;

    /// <summary>
    /// A grid of coupled factors that misses its target still stands up to so many times the default tolerance, since a simulation would do
    /// no better. Its Greeks take a solution each, so they are found apart, beside prices that are this loose.
    /// </summary>
    private const double SimulatedDefaults = 50;

    /// <summary>Those Greeks are held to a simulation's relative error, and stand with a warning up to a multiple of it.</summary>
    private const double SplitGreekError = GreekTolerance.ErrorOnManyStates, SplitGreekSlack = 100;

    /// <summary>The prices plan on so many frequencies at their finest level, and the Greeks on as many as the prices took.</summary>
    private const int UsualFrequencies = 3 * FrequencyPanel.Nodes;

    /// <summary>The prices' share of the budget, if Greeks are wanted.</summary>
    private const double SplitPriceShare = 0.55;

    private readonly double _expiry = vanillas[0].Expiry;
    private readonly double _spentBefore = request.Meter.Spent;
    private readonly DiscountFactor _discount = DiscountFactor.To(request.Process, vanillas[0].Expiry);

    private double BudgetLeft => _spentBefore + budget - request.Meter.Spent;

    /// <summary>Null if the model does not separate, or if the transform is unsure.</summary>
    public Valuation[]? TryPrice()
    {
        if (SeparatedModel.Of(request, _expiry) is not { } model)
            return null;
        var risk = request.WantsGreeks ? DirectRisk.Of(model, request) : null;
        if (request.WantsGreeks && risk is null)
            return null;

        var targets = Array.ConvertAll(contracts, contract => tolerance.Target(contract));
        Valuation[]? earlier = null;
        for (var round = 0; round < MostRounds && TryPrice(model, risk, targets) is { } valuations; round++)
        {
            if (tolerance.InVolatility is null)
                return valuations;
            double[] needed = [.. contracts.Zip(valuations, (contract, valuation) => tolerance.Target(contract, valuation.Price))];
            var isAtFinest = valuations.Zip(targets).Any(pair => pair.First.ErrorEstimate > pair.Second);
            if (isAtFinest || valuations.Zip(needed).All(pair => pair.First.ErrorEstimate <= pair.Second))
                return valuations;
            (targets, earlier) = (Array.ConvertAll(needed, target => target / 2), valuations);
        }

        // What misses the tolerance here is still better than a simulation.
        return request.Process.Dimension == 2 ? null : (BudgetLeft > 0 ? TryLooser(model, risk, targets) : null) ?? earlier;
    }

    private Valuation[]? TryLooser(SeparatedModel model, DirectRisk? risk, double[] targets)
    {
        double[] looser = [.. targets.Select((target, i) => Math.Clamp(DefaultTarget(i), target, Loosening * target))];
        return looser.SequenceEqual(targets) ? null : TryPrice(model, risk, looser) ?? TryLooser(model, risk, looser);
    }

    private Valuation[]? TryPrice(SeparatedModel model, DirectRisk? risk, double[] targets)
    {
        var tightening = 1.0;
        for (var i = 0; i < vanillas.Length; i++)
            tightening = Math.Min(tightening, targets[i] / DefaultTarget(i));
        var action = -Math.Log(NeglectedShare * ErrorTolerance.DefaultShare * tightening);
        if (FactorRanges.Of(model, TimeLegs.Of(model, request.Meter), action) is not { } ranges)
            return null;
        if (model.Separation.NeedsSplitting)
            return TryBySplitting(ranges, risk, targets);
        var byOperator = OperatorScheme.Of(ranges, request.Meter) is { } scheme ? TryPrice(ranges, scheme, null, targets) : null;
        if (byOperator is not null && risk is null)
            return byOperator;

        // The limit's tangent equations give the Greeks of either price.
        var inLimit = TryPrice(ranges, new LimitScheme(ranges, risk?.Groups, request.Meter), risk, targets);
        return byOperator is null ? inLimit : WithRisk(byOperator, inLimit);
    }

    private Valuation[]? TryBySplitting(FactorRanges ranges, DirectRisk? risk, double[] targets)
    {
        double[] loose = [.. targets.Select((target, i) => Math.Max(target, SimulatedDefaults * DefaultTarget(i)))];
        var slack = loose.Zip(targets, (most, target) => most / target).Min();
        var forPrices = new SplitScheme(ranges, null, request.Meter, (risk is null ? 1 : SplitPriceShare) * BudgetLeft, UsualFrequencies);
        var prices = TryPrice(ranges, forPrices, null, targets, slack);
        if (prices is null || risk is null)
            return prices;
        var forGreeks = new SplitScheme(ranges, risk.Groups, request.Meter, BudgetLeft, prices[0].Method.Frequencies!.Value);
        return WithRisk(prices, TryPrice(ranges, forGreeks, risk, loose, SplitGreekSlack));
    }

    private static Valuation[]? WithRisk(Valuation[] prices, Valuation[]? greeks) =>
        greeks is null ? null : [.. prices.Zip(greeks, (own, other) => own with { Risk = other.Risk, Warnings = other.Warnings })];

    private GreekTolerance GreekToleranceOf(SeparatedModel model, int i) => model.Separation.NeedsSplitting
        ? new(request, tolerance, contracts[i], SplitGreekError, loosestShare: ErrorTolerance.DefaultShare * SimulatedDefaults)
        : new(request, tolerance, contracts[i]);

    private double DefaultTarget(int i) =>
        ErrorTolerance.DefaultShare * (vanillas[i].Kind == StrikeKind.Density ? 1 / vanillas[i].Unit : request.Scales.Of(vanillas[i]));

    private Valuation[]? TryPrice(FactorRanges ranges, ITransformScheme scheme, DirectRisk? risk, double[] targets, double slack = 1)
    {
        if (scheme.Levels < 2)
            return null;
        using var integrands = new Integrands(ranges, scheme, vanillas[0].Kind, risk);
        var first = integrands.Control(0);
        if (!(first.Deviation > 0 && double.IsFinite(first.Forward + first.Deviation))
            || Allowed(ranges.Model, first, integrands.Count, targets) is not { } allowed
            || FourierIntegral.Of(integrands, allowed, slack) is not { } integral)
        {
            return null;
        }

        var control = integrands.Control(integral.Level);
        var run = scheme.Describe(integral.Level) with { Nodes = Nodes(ranges, integrands.Transform(integral.Level)), Frequencies = integral.Frequencies };
        var bounds = new PriceBounds(request.Process, control.Forward);
        var valuations = new Valuation[vanillas.Length];
        var results = new double[integrands.Count];
        for (var i = 0; i < vanillas.Length; i++)
        {
            var multiplier = control.Multiplier(vanillas[i]);
            Array.Clear(results);
            if (multiplier != 0)
                integral.At(control.Moneyness(vanillas[i]), results);
            System.Numerics.Tensors.TensorPrimitives.Multiply(results, multiplier, results);
            integrands.AddControl(integral.Level, vanillas[i], results);
            var neglected = NeglectedShare * Math.Min(targets[i], DefaultTarget(i)) / _discount.Value;
            var error = (Weight(control, vanillas[i]) * integral.Errors[0]) + RoundingError(control, vanillas[i]) + neglected;
            if (!Array.TrueForAll(results, double.IsFinite))
                return null;
            valuations[i] = Valuation.Of(_discount * new Estimate(bounds.Clamp(vanillas[i], results[0]), error, ToRisk(results, risk)), run);
            if (slack > 1 && ToRisk(Array.ConvertAll(integral.Errors, own => _discount.Value * Weight(control, vanillas[i]) * own), risk) is { } errors)
                valuations[i] = GreekToleranceOf(ranges.Model, i).Checked(valuations[i], errors);
        }

        return valuations;
    }

    /// <summary>How much of the integral's error a value takes on. A call deep in the money has all of the forward's.</summary>
    private static double Weight(GaussianControl control, Vanilla vanilla)
    {
        var isOnForward = control.IsExponential && vanilla is { IsEuropean: true, Right: Right.Call };
        return Math.Max(Math.Abs(control.Multiplier(vanilla)), isOnForward ? control.Forward / Math.PI : 0);
    }

    /// <summary>That of the location moves a narrow law by a share of its width.</summary>
    private static double RoundingError(GaussianControl control, Vanilla vanilla)
    {
        var level = control.IsExponential ? 1 + Math.Abs(control.Location) : control.Deviation + Math.Abs(control.Location);
        var ofPayment = vanilla.IsEuropean ? Math.Abs(vanilla.Strike) : 1;
        return Rounding * (ofPayment + (Weight(control, vanilla) * Math.PI * level / Math.Pow(control.Deviation, (int)vanilla.Kind)));
    }

    /// <summary>The error that each function's integral may have; null if rounding alone would pass a target.</summary>
    private double[]? Allowed(SeparatedModel model, GaussianControl control, int count, double[] targets)
    {
        var allowed = new double[count];
        Array.Fill(allowed, double.MaxValue);
        for (var i = 0; i < vanillas.Length; i++)
        {
            var unit = IntegralShare / (_discount.Value * Weight(control, vanillas[i]));
            if (_discount.Value * RoundingError(control, vanillas[i]) > (1 - IntegralShare - NeglectedShare) * targets[i])
                return null;
            allowed[0] = Math.Min(allowed[0], unit * targets[i]);
            if (count == 1)
                continue;
            var greeks = GreekToleranceOf(model, i);
            var share = model.Separation.NeedsSplitting ? 1 : GreekShare;
            foreach (var factor in request.RiskFactors.All)
                allowed[1 + factor.Index] = Math.Min(allowed[1 + factor.Index], unit * greeks.For(factor, 0) * (factor.ParameterIndex < 0 ? 1 : share));
            allowed[^1] = Math.Min(allowed[^1], unit * greeks.ForGamma(0));
        }

        return allowed;
    }

    private Risk? ToRisk(double[] results, DirectRisk? direct)
    {
        if (direct is null)
            return null;
        var risk = new Risk(request.RiskFactors) { Gamma = results[^1] };
        foreach (var factor in request.RiskFactors.All)
            risk[factor] = direct.Undefined.Contains(factor) ? double.NaN : results[1 + factor.Index];
        return risk;
    }

    private int[] Nodes(FactorRanges ranges, UnderlyingTransform transform)
    {
        var nodes = new int[request.Process.Dimension];
        foreach (var (range, count) in ranges.All.Zip(transform.Nodes))
            nodes[range.Factor.State] = count;
        return nodes;
    }
}
