using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Simulation;

/// <summary>
/// <c>auto</c> by simulation, for one schedule. Meshes of n, 2n and 4n steps follow the same Sobol paths, so their differences
/// show the bias with little noise and allow Richardson extrapolation (Talay and Tubaro, 1990). It doubles the steps or the
/// paths, whichever holds more of the error.
/// </summary>
internal sealed class AdaptiveSimulation(PricingRequest request, ErrorTolerance tolerance, Strip[] strips, int index, BatchSource source)
{
    private const int PilotChunks = 8, MostSteps = 1024;

    /// <summary>The weighted scheme starts at the fewest steps that give three meshes, and yields to moment matching after one doubling.</summary>
    private const int FirstWeightedSteps = 4, MostWeightedSteps = 8;

    /// <summary>With those that stops add. A block of paths holds the shocks of all its steps at once.</summary>
    private const int MostStepsInAll = 8192;

    /// <summary>In multiply-adds. A job stops refining here, at a tenth of its work limit.</summary>
    private const double MostOperations = 3e12;

    /// <summary>Student's t for 99.5% at 15 degrees of freedom. Stopping at the first small estimate costs some of that.</summary>
    private const double Confidence = 3.3;

    /// <summary>At order 1 the bias that is left equals the last change. The rest is an empirical margin.</summary>
    private const double BiasPerChange = 1.2;

    /// <summary>At order 2 an extrapolation keeps a third of its change. The rest is an empirical margin.</summary>
    private const double ExtrapolatedBiasPerChange = 0.7;

    /// <summary>Where the variance can vanish a bridge may fall to order ½, which leaves 1 / (√2 − 1), or about 2.4, of the change.</summary>
    private const double BridgedBiasPerChange = 2.5, BridgedExtrapolatedBiasPerChange = 2.4;

    /// <summary>A change may vanish by luck, so the bias also holds a share of another: the earlier one, or the plain one. Empirical.</summary>
    private const double EarlierChangeShare = 0.125, PlainChangeShare = 0.15;

    /// <summary>The rule of three: an event that none of N paths met has a probability below 3 / N, at 95% confidence.</summary>
    private const double UnseenPaths = 3;

    /// <summary>Paths hardly ever move further than so many standard deviations.</summary>
    private const double FarthestDeviations = 5;

    /// <summary>From an error of so many targets, one doubling of the paths is unlikely to do, so they are quadrupled.</summary>
    private const double ErrorToQuadruple = 3;

    /// <summary>A martingale defect is reported past so many of the mean's error estimates, plus a share of the mean. Empirical.</summary>
    private const double DefectErrors = 2, LeastDefectShare = 1e-4;

    /// <summary>Weights more varied than this cost more in noise than they save in bias.</summary>
    private const double LeastEffectiveShare = 0.98;

    /// <summary>Larger weights take longer to derive and run than the step without them needs in all.</summary>
    private const double MostWeightTerms = 2e6, MostWeightedChunkOperations = 2e6;

    private readonly Strip _strip = strips[index];
    private readonly Dictionary<(SchemeKind, int Steps), (long Chunks, double[] Sums)> _done = [];
    private readonly double _budget =
        request.Meter.Spent + ((Math.Min(request.Meter.Limit, MostOperations) - request.Meter.Spent) / (strips.Length - index));

    private readonly double _discount = request.Process.Discount(strips[index].Expiry);

    public Valuation[] Refine()
    {
        var at = new Resolution(SchemeKind.MomentMatched, _strip.FirstSteps, PilotChunks);
        while (at.Chunks > 1 && !Affords(at))
            at = at with { Chunks = at.Chunks / 2 };
        request.Meter.Require(strips.Length * Cost(at), 0, "Ask for fewer expiries, dates or options.");
        var weighted = new Resolution(SchemeKind.Weighted, FirstWeightedSteps, PilotChunks);
        if (_strip.IsPlain && at.Chunks == PilotChunks && WeightsAreUsable(weighted))
            at = weighted;
        while (true)
        {
            var tallies = Simulate(at);
            PathEstimate[] estimates = [.. _strip.Contracts.Select((contract, i) => EstimateOf(tallies, Tally.FirstContract + i, contract))];
            var worst = estimates.Zip(_strip.Contracts, InTargets).MaxBy(estimate => estimate.Error);
            var next = Next(at, worst);
            if (!(worst.Error > 1) || !Affords(next))
                return Describe(at, tallies, estimates);
            at = next;
        }
    }

    private PathEstimate InTargets(PathEstimate estimate, Contract contract) =>
        estimate.Over(tolerance.Target(contract, _discount * estimate.Value) / _discount);

    /// <summary>A difference that its own noise could explain asks for paths, not steps.</summary>
    private Resolution Next(Resolution at, PathEstimate worst)
    {
        if (worst.Bias > worst.Noise && at.Steps < MostSteps && 2 * _strip.MeshOf(at.Steps).Steps.Length <= MostStepsInAll)
        {
            return at is { Scheme: SchemeKind.Weighted, Steps: MostWeightedSteps }
                ? new Resolution(SchemeKind.MomentMatched, _strip.FirstSteps, at.Chunks)
                : at with { Steps = 2 * at.Steps };
        }

        var quadrupled = at with { Chunks = 4 * at.Chunks };
        return worst.Error > ErrorToQuadruple && Affords(quadrupled) ? quadrupled : at with { Chunks = 2 * at.Chunks };
    }

    private int[] Counts(int steps) => _strip.IsExact ? [1, 1, 1] : [steps / 4, steps / 2, steps];

    private bool WeightsAreUsable(Resolution pilot)
    {
        var process = _strip.ProcessFor(SchemeKind.Weighted);
        if (!request.Process.Dynamics.IsTame || process.Dynamics.DependsOnTime)
            return false;
        if (new WeightShape(process.Dynamics, Strip.AutomaticOrder, 1).EstimatedTerms > MostWeightTerms)
            return false;
        if (FirstStep.Singularity(process, _strip.Expiry, 1, request.Meter) is not null)
            return false;
        if (_strip.ChunkOperations(SchemeKind.Weighted, 1) > MostWeightedChunkOperations)
            return false;
        return Simulate(pilot).All(tally => tally.EffectivePaths >= LeastEffectiveShare * tally.Paths && tally.Mean(Total.AtBound) == 0);
    }

    private bool Affords(Resolution at) => request.Meter.Spent + Cost(at) <= _budget && at.Chunks * Batch.ChunkPaths <= EngineLimits.Paths;

    private double Cost(Resolution at) => Missing(at).Sum(batch => batch.Chunks * _strip.ChunkOperations(at.Scheme, batch.Steps));

    private Batch[] Missing(Resolution at) =>
    [
        .. from steps in Counts(at.Steps).Distinct()
           let done = _done.GetValueOrDefault((at.Scheme, steps)).Chunks
           where at.Chunks > done
           select new Batch(index, at.Scheme, steps, EngineLimits.Paths, done, at.Chunks),
    ];

    /// <summary>The tallies of a quarter, half and all of the steps. Paths already simulated are kept.</summary>
    private Tally[] Simulate(Resolution at)
    {
        var batches = Missing(at);
        request.Meter.Spend(Cost(at));

        // A guess at a job's progress: each round costs about as much as all before it, and how many remain is unknown.
        var share = (index + 1 - (0.9 / (1 + (at.Chunks * at.Steps / 4096.0)))) / strips.Length;
        foreach (var (batch, tally) in batches.Zip(batches.Length == 0 ? [] : source.Run(request, strips, batches, share)))
        {
            var earlier = _done.GetValueOrDefault((at.Scheme, batch.Steps)).Sums;
            _done[(at.Scheme, batch.Steps)] = (at.Chunks, earlier is null ? tally.Sums : [.. earlier.Zip(tally.Sums, (a, b) => a + b)]);
        }

        return [.. Counts(at.Steps).Select(count => new Tally(_done[(at.Scheme, count)].Sums))];
    }

    /// <summary>
    /// Both schemes are of weak order 1. Extrapolating removes that term, and two extrapolations show what is left. But it also
    /// doubles the noise where coarse and fine paths diverge, so the finest mesh alone stands if its error is less.
    /// </summary>
    private PathEstimate EstimateOf(Tally[] tallies, int column, Contract? contract)
    {
        var unseen = contract is null ? 0 : Unseen(contract) / tallies[2].Paths;
        var (last, earlier) = (Tally.Pool(replicate => Change(2, replicate)), Tally.Pool(replicate => Change(1, replicate)));
        var isBridged = _strip.Dates.IsContinuous;
        var plain = Of(
            value: Tally.Pool(replicate => tallies[2].Mean(column, replicate)),
            change: last,
            factor: isBridged ? BridgedBiasPerChange : BiasPerChange,
            leastBias: EarlierChangeShare * Math.Abs(earlier.Mean));
        var extrapolated = Of(
            value: Tally.Pool(replicate => tallies[2].Mean(column, replicate) + Change(2, replicate)),
            change: Tally.Pool(replicate => (2 * Change(2, replicate)) - Change(1, replicate)),
            factor: isBridged ? BridgedExtrapolatedBiasPerChange : ExtrapolatedBiasPerChange,
            leastBias: PlainChangeShare * Math.Abs(last.Mean));
        return plain.Error < extrapolated.Error ? plain : extrapolated;

        double Change(int level, int replicate) => tallies[level].Mean(column, replicate) - tallies[level - 1].Mean(column, replicate);

        // The part of a change that its own noise could explain counts as noise.
        PathEstimate Of((double Mean, double StandardError) value, (double Mean, double StandardError) change, double factor, double leastBias)
        {
            var bias = (factor * Math.Max(Math.Abs(change.Mean) - change.StandardError, 0)) + leastBias;
            var noise = (Confidence * value.StandardError) + (factor * Math.Min(change.StandardError, Math.Abs(change.Mean))) + unseen;
            return new PathEstimate(value.Mean, value.StandardError, bias, noise);
        }
    }

    /// <summary>What the outcomes that no replicate has seen yet can still be worth, times the number of paths.</summary>
    private double Unseen(Contract contract)
    {
        if (contract is Vanilla { IsDigital: true })
            return UnseenPaths;

        // A condition makes the payoff jump, by what is at stake at its level or as far as the paths get.
        var deviation = request.Scales.Deviation(_strip.Expiry);
        var ending = KnockIn.Of(contract)?.KnockOut ?? contract;
        var strike = Affine.InsideRamp(ending.FinalPayment, Symbol.Underlying)?.Root ?? 0;
        var farthest = Math.Abs(request.Underlying - strike) + (FarthestDeviations * deviation);
        var jumps = ending.EarlierEvents
            .Where(@event => @event.When is not null)
            .Sum(@event => Math.Min(Math.Abs(Affine.Of(@event.When)?.Root - strike ?? double.PositiveInfinity), farthest));
        return deviation + (UnseenPaths * jumps);
    }

    /// <summary>Dividends that stop at a spot of zero can only leave the mean above this.</summary>
    private double? LeastForward()
    {
        var process = request.Process with { Dividends = [] };
        var paid = request.Process.Dividends.Where(dividend => dividend.Time <= _strip.Expiry && process.Dynamics.Underlying is Symbol { Slot: 0 });
        return Forwards.Growing(process, _strip.Expiry) * (1 - paid.Sum(dividend => dividend.Amount / Forwards.Growing(process, dividend.Time)));
    }

    private Valuation[] Describe(Resolution at, Tally[] tallies, PathEstimate[] estimates)
    {
        var (finest, steps) = (tallies[2], _strip.MeshOf(Counts(at.Steps)[^1]).Steps.Length);
        var run = at.Scheme == SchemeKind.Weighted ? new MethodRun("monteCarlo") { Order = Strip.AutomaticOrder } : new MethodRun("momentMatching");
        run = run with { Steps = steps, Paths = (long)finest.Paths, Seed = _strip.Seed, Sampling = Sampling.Sobol };
        var warnings = MartingaleWarnings(tallies);
        var bounds = new PriceBounds(request.Process, null);
        return [.. _strip.Contracts.Zip(estimates, (contract, estimate) =>
        {
            var price = _discount * (contract is Vanilla or { IsTerminal: false } ? bounds.Clamp(contract, estimate.Value) : estimate.Value);
            var error = estimate.Error + (finest.Mean(Total.Undefined) * request.Scales.Of(contract));
            var valuation = new Valuation(price, _discount * error, run, warnings) { StandardError = _discount * estimate.StandardError };
            return Simulator.Checked(valuation, finest);
        })];
    }

    private PricingWarning[] MartingaleWarnings(Tally[] tallies)
    {
        var mean = EstimateOf(tallies, (int)Total.Underlying, null);
        var defect = (LeastForward() - mean.Value).GetValueOrDefault();
        if (!(defect > (DefectErrors * mean.Error) + (LeastDefectShare * Math.Abs(mean.Value))))
            return [];
        var message = $"The paths' mean falls short of the forward by {defect:G3}: the underlying is a strict local martingale, "
            + "or a tail too rare to sample holds that much. Calls may be low by as much.";
        return [new("notMartingale", message)];
    }

    /// <summary>The steps are those of the finest of the three meshes.</summary>
    private readonly record struct Resolution(SchemeKind Scheme, int Steps, long Chunks);

    /// <summary>Undiscounted.</summary>
    private readonly record struct PathEstimate(double Value, double StandardError, double Bias, double Noise)
    {
        public double Error => Bias + Noise;

        public PathEstimate Over(double unit) => this with { Bias = Bias / unit, Noise = Noise / unit };
    }
}
