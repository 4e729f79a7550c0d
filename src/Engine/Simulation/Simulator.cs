using AeWeak.Engine.Errors;
using AeWeak.Engine.Expansions;
using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Simulation;

/// <summary>The methods <c>monteCarlo</c>, <c>euler</c> and <c>cubature</c>, and <c>auto</c> where no grid will do.</summary>
internal sealed class Simulator
{
    private const double MostAtBound = 0.002, LeastEffectiveShare = 0.2;

    private readonly PricingRequest _request;
    private readonly PricingMethod _method;
    private readonly ErrorTolerance? _tolerance;
    private readonly Contract[] _options;

    public Simulator(PricingRequest request, PricingMethod method, ErrorTolerance? tolerance, Contract[] options)
    {
        (_request, _method, _tolerance, _options) = (request, method, tolerance, options);
        var byDates = options.Where(option => !option.IsKnownToday).GroupBy(PathDates.Of).OrderBy(group => group.Key.Expiry);
        Strips = [.. byDates.Select(group => new Strip(request, method, [.. group]))];
    }

    public Strip[] Strips { get; }

    public Valuation[] Price(BatchSource source)
    {
        var byStrip = _tolerance is null ? AsAsked(source) : ToTolerance(_tolerance, source);
        var byDates = Strips.Zip(byStrip).ToDictionary(pair => pair.First.Dates, pair => pair.Second);
        var known = new KnownOutcome(_request, Describe(null, null), errorEstimate: _tolerance is null ? null : 0);
        return _options.PriceInGroups(
            option => option.IsKnownToday ? null : PathDates.Of(option),
            group => group[0].IsKnownToday ? known.Price(group) : [.. byDates[PathDates.Of(group[0])].Select(WithoutGreeks)]);
    }

    /// <summary>Refuses a request that cannot run, and returns its batches. Those of <c>auto</c> are not known beforehand.</summary>
    public Batch[] Plan()
    {
        var process = _request.Process;
        if (_method is MonteCarlo monteCarlo)
        {
            var checks = new InputChecks();
            FirstStep.CheckOrder(process, monteCarlo.Order, "method.order", ref checks);
            checks.ThrowIfAny();
            if (Strips.Length > 0)
                FirstStep.RequireDensity(Strips[0].ProcessFor(Scheme.Weighted), Strips[0].MeshOf(monteCarlo.Steps).Steps[0].Length, 1, _request.Meter);
        }

        Batch[] batches = _method is Auto ? [] : [.. Strips.Select((strip, i) => _method switch
        {
            MonteCarlo asked => Batch.Whole(i, Scheme.Weighted, asked.Steps, asked.Paths),
            Euler euler => Batch.Whole(i, Scheme.Euler, euler.Steps, euler.Paths),
            _ => Batch.Whole(i, Scheme.Cubature, ((Cubature)_method).Steps, (long)Math.Min(strip.Leaves(((Cubature)_method).Steps), EngineLimits.CubatureLeaves)),
        })];
        _request.Meter.Require(batches.Sum(batch => batch.Chunks * Strips[batch.Strip].ChunkOperations(batch.Scheme, batch.Steps)), 0, "Ask for fewer paths, steps or expiries.");
        return batches;
    }

    /// <summary>What any simulation may have to say of its paths.</summary>
    public static Valuation Checked(Valuation valuation, Tally tally)
    {
        if (!double.IsFinite(valuation.Price + valuation.StandardError.GetValueOrDefault()))
            throw new NumericalFailureException("The paths or their weights overflow. Use more steps, or a lower order.");
        return tally.Mean(Total.Undefined) is > 0 and var share
            ? valuation.Warned("modelUndefined", $"A share of {share:G2} of the paths overflowed, or reached states where a coefficient or a payoff has no value. They pay nothing.")
            : valuation;
    }

    private Valuation WithoutGreeks(Valuation valuation) => _request.WantsGreeks
        ? valuation.Warned("greeksUnavailable", "A simulation gives no Greeks. They need a grid: one or two states, and for a barrier or an asian an underlying that is one of them.")
        : valuation;

    private Valuation[][] ToTolerance(ErrorTolerance tolerance, BatchSource source) =>
        [.. Strips.Select((_, i) => new AdaptiveSimulation(_request, tolerance, Strips, i, source).Climb())];

    private Valuation[][] AsAsked(BatchSource source)
    {
        var batches = Plan();
        return [.. source.Run(_request, Strips, batches, 1).Select((tally, i) => Value(Strips[i], batches[i], tally))];
    }

    private Valuation[] Value(Strip strip, Batch batch, Tally tally)
    {
        var (discount, run) = (_request.Process.Discount(strip.Expiry), Describe(strip, batch) with { Steps = strip.MeshOf(batch.Steps).Steps.Length });
        PricingWarning[] doubts = _method is MonteCarlo ? [.. WeightDoubts(tally, strip.MeshOf(batch.Steps).Steps)]
            : _method is Cubature && (tally.Mean(Total.AtBound) > MostAtBound || _request.Process.Dynamics.IsKinkedInStates)
                ? [new("cubatureUnreliable", "Cubature needs smooth coefficients, but these have a kink, or its paths reach a bound. More steps may not bring it to the true price.")]
            : [];
        return [.. strip.Contracts.Select((_, i) => Checked(
            new Valuation(discount * tally.Mean(Tally.FirstOption + i), null, run, doubts) { StandardError = run.Sampling is { } sampling ? discount * tally.StandardError(Tally.FirstOption + i, sampling) : null },
            tally))];
    }

    private IEnumerable<PricingWarning> WeightDoubts(Tally tally, Step[] steps)
    {
        if (!(tally.EffectivePaths >= LeastEffectiveShare * tally.Paths))
            yield return new("weightsDegenerate", $"The weights vary so much that the {tally.Paths} paths count as {tally.EffectivePaths:F0}, and the standard error itself is unreliable. Lower the order, or use auto.");
        if (LiteralOperator.DoubtOf(_request, steps, endsOnJumps: true, tally.Mean(Total.AtBound), growth: 0) is { } doubt)
            yield return new("expansionUnreliable", doubt);
    }

    private MethodRun Describe(Strip? strip, Batch? batch) => _method switch
    {
        MonteCarlo asked => new("monteCarlo") { Order = asked.Order, Steps = asked.Steps, PartitionExponent = asked.PartitionExponent, Paths = asked.Paths, Seed = asked.Seed, Sampling = asked.Sampling },
        Euler euler => new("euler") { Steps = euler.Steps, Paths = euler.Paths, Seed = euler.Seed, Sampling = Sampling.PseudoRandom },
        Cubature cubature => new("cubature")
        {
            Degree = cubature.Degree,
            Steps = cubature.Steps,
            PartitionExponent = cubature.PartitionExponent,
            Paths = batch?.Paths,
            Sampling = strip?.Leaves(cubature.Steps) > EngineLimits.CubatureLeaves ? Sampling.Sobol : null,
        },
        _ => new("monteCarlo"),
    };
}
