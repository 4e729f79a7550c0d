using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Simulation;

/// <summary>
/// <c>auto</c> by simulation, for one schedule. Walks of n, 2n and 4n steps follow the same Sobol paths, so their
/// differences show the bias with little noise. It doubles the steps or the paths, whichever holds more of the error.
/// </summary>
internal sealed class AdaptiveSimulation(PricingRequest request, ErrorTolerance tolerance, Strip[] strips, int index, BatchSource source)
{
    private const int PilotChunks = 8, MostSteps = 1024, MostWeightedSteps = 8;

    /// <summary>With those that stops add. A walk holds all its shocks at once.</summary>
    private const int MostStepsInAll = 8192;

    /// <summary>Student's t for 99.5% at 15 degrees of freedom. Stopping at the first small estimate costs some of that.</summary>
    private const double Confidence = 3.3;

    /// <summary>Weights more varied than this cost more in noise than they save in bias.</summary>
    private const double LeastEffectiveShare = 0.98;

    /// <summary>Larger weights take longer to derive and run than the step without them needs in all.</summary>
    private const double MostWeightTerms = 2e6, MostWeightedChunkOperations = 2e6;

    private readonly Strip _strip = strips[index];
    private readonly Dictionary<(Scheme, int Steps), (long Chunks, double[] Sums)> _done = [];
    private readonly double _budget = request.Meter.Spent + ((Math.Min(request.Meter.Limit, 3e12) - request.Meter.Spent) / (strips.Length - index));
    private readonly double _discount = request.Process.Discount(strips[index].Expiry);

    public Valuation[] Climb()
    {
        var (scheme, steps, chunks) = (Scheme.MomentMatched, _strip.FirstSteps, (long)PilotChunks);
        while (chunks > 1 && !Affords(scheme, steps, chunks))
            chunks /= 2;
        request.Meter.Require(strips.Length * Cost(scheme, steps, chunks), 0, "Ask for fewer expiries, dates or options.");
        if (_strip.IsPlain && chunks == PilotChunks && WeightsAreTame())
            (scheme, steps) = (Scheme.Weighted, 4);
        while (true)
        {
            var tallies = Walk(scheme, steps, chunks);
            PathEstimate[] estimates = [.. _strip.Contracts.Select((option, i) => EstimateOf(tallies, Tally.FirstOption + i, option))];
            var worst = estimates.Select((estimate, i) => estimate.Over(tolerance.Target(_strip.Contracts[i], _discount * estimate.Value) / _discount)).MaxBy(estimate => estimate.Error);

            // A difference that its own noise could explain asks for paths, not steps.
            var moreSteps = worst.Bias > worst.Noise && steps < MostSteps && 2 * _strip.MeshOf(steps).Steps.Length <= MostStepsInAll;
            var next = !moreSteps ? (scheme, steps, chunks * (worst.Error > 3 && Affords(scheme, steps, 4 * chunks) ? 4 : 2))
                : scheme == Scheme.Weighted && steps == MostWeightedSteps ? (Scheme.MomentMatched, _strip.FirstSteps, chunks)
                : (scheme, 2 * steps, chunks);
            if (!(worst.Error > 1) || !Affords(next.Item1, next.Item2, next.Item3))
                return Describe(scheme, steps, tallies, estimates);
            (scheme, steps, chunks) = next;
        }
    }

    private int[] Counts(int steps) => _strip.IsExact ? [1, 1, 1] : [steps / 4, steps / 2, steps];

    private bool WeightsAreTame()
    {
        var process = _strip.ProcessFor(Scheme.Weighted);
        if (!request.Process.Dynamics.IsTame || process.Dynamics.DependsOnTime || new WeightShape(process.Dynamics, Strip.AutomaticOrder, 1).EstimatedTerms > MostWeightTerms)
            return false;
        if (FirstStep.Singularity(process, _strip.Expiry, 1, request.Meter) is not null || _strip.ChunkOperations(Scheme.Weighted, 1) > MostWeightedChunkOperations)
            return false;
        return Walk(Scheme.Weighted, 4, PilotChunks).All(tally => tally.EffectivePaths >= LeastEffectiveShare * tally.Paths && tally.Mean(Total.AtBound) == 0);
    }

    private bool Affords(Scheme scheme, int steps, long chunks) => request.Meter.Spent + Cost(scheme, steps, chunks) <= _budget && chunks * Batch.ChunkPaths <= EngineLimits.Paths;

    private double Cost(Scheme scheme, int steps, long chunks) => Missing(scheme, steps, chunks).Sum(batch => batch.Chunks * _strip.ChunkOperations(scheme, batch.Steps));

    private Batch[] Missing(Scheme scheme, int steps, long chunks) =>
        [.. Counts(steps).Distinct().Select(count => new Batch(index, scheme, count, EngineLimits.Paths, _done.GetValueOrDefault((scheme, count)).Chunks, chunks)).Where(batch => batch.Chunks > 0)];

    /// <summary>The tallies of a quarter, half and all of the steps. Paths already walked are kept.</summary>
    private Tally[] Walk(Scheme scheme, int steps, long chunks)
    {
        var batches = Missing(scheme, steps, chunks);
        request.Meter.Spend(Cost(scheme, steps, chunks));

        // Each round costs about as much as all before it, and how many remain is unknown.
        var share = (index + 1 - (0.9 / (1 + (chunks * steps / 4096.0)))) / strips.Length;
        foreach (var (batch, tally) in batches.Zip(batches.Length == 0 ? [] : source.Run(request, strips, batches, share)))
        {
            var earlier = _done.GetValueOrDefault((scheme, batch.Steps)).Sums;
            _done[(scheme, batch.Steps)] = (chunks, earlier is null ? tally.Sums : [.. earlier.Zip(tally.Sums, (a, b) => a + b)]);
        }

        return [.. Counts(steps).Select(count => new Tally(_done[(scheme, count)].Sums))];
    }

    /// <summary>
    /// Both schemes are of order 1. Extrapolating removes that term, and two extrapolations show what is left. But it
    /// also doubles the noise where the walks part ways, so the finest walk alone stands if its error is less.
    /// </summary>
    private PathEstimate EstimateOf(Tally[] tallies, int column, Contract? option)
    {
        var unseen = option is null ? 0 : Unseen(option) / tallies[2].Paths;
        var (last, earlier) = (Tally.Pool(replicate => Change(2, replicate)), Tally.Pool(replicate => Change(1, replicate)));

        // Where the variance can vanish a bridge may fall to order ½, and the larger factors still cover that.
        var isBridged = _strip.Dates.IsContinuous;
        var plain = Of(Tally.Pool(replicate => tallies[2].Mean(column, replicate)), last, isBridged ? 2.5 : 1.2, Math.Abs(earlier.Mean) / 8);
        var extrapolated = Of(
            Tally.Pool(replicate => tallies[2].Mean(column, replicate) + Change(2, replicate)), Tally.Pool(replicate => (2 * Change(2, replicate)) - Change(1, replicate)), isBridged ? 2.4 : 0.7, 0.15 * Math.Abs(last.Mean));
        return plain.Error < extrapolated.Error ? plain : extrapolated;

        double Change(int level, int replicate) => tallies[level].Mean(column, replicate) - tallies[level - 1].Mean(column, replicate);

        // The part of a change that its own noise could explain counts as noise. The guard is for a change that vanishes by luck.
        PathEstimate Of((double Mean, double StandardError) value, (double Mean, double StandardError) change, double factor, double guard) => new(
            value.Mean,
            value.StandardError,
            (factor * Math.Max(Math.Abs(change.Mean) - change.StandardError, 0)) + guard,
            (Confidence * value.StandardError) + (factor * Math.Min(change.StandardError, Math.Abs(change.Mean))) + unseen);
    }

    /// <summary>What the paths that no replicate has seen yet can still be worth, times the number that were walked.</summary>
    private double Unseen(Contract contract)
    {
        if (contract is Vanilla { IsDigital: true })
            return 3;

        // A condition makes the payoff jump, by what is at stake at its level or as far as the paths get.
        var deviation = request.Scales.Deviation(_strip.Expiry);
        var ending = KnockIn.Of(contract)?.KnockOut ?? contract;
        var strike = Affine.InsideRamp(ending.FinalPayment, Symbol.Underlying)?.Root ?? 0;
        var jumps = ending.EarlierEvents.Where(@event => @event.When is not null).Sum(@event =>
            Math.Min(Math.Abs(Affine.Of(@event.When)?.Root - strike ?? double.PositiveInfinity), Math.Abs(request.Underlying - strike) + (5 * deviation)));
        return deviation + (3 * jumps);
    }

    /// <summary>Dividends that stop at a spot of zero can only leave the mean above this.</summary>
    private double? LeastForward()
    {
        var process = request.Process with { Dividends = [] };
        var paid = request.Process.Dividends.Where(dividend => dividend.Time <= _strip.Expiry && process.Dynamics.Underlying is Symbol { Slot: 0 });
        return Forwards.Growing(process, _strip.Expiry) * (1 - paid.Sum(dividend => dividend.Amount / Forwards.Growing(process, dividend.Time)));
    }

    private Valuation[] Describe(Scheme scheme, int steps, Tally[] tallies, PathEstimate[] estimates)
    {
        var run = scheme == Scheme.Weighted ? new MethodRun("monteCarlo") { Order = Strip.AutomaticOrder } : new MethodRun("momentMatching");
        run = run with { Steps = _strip.MeshOf(Counts(steps)[^1]).Steps.Length, Paths = (long)tallies[2].Paths, Seed = _strip.Seed, Sampling = Sampling.Sobol };
        var (mean, forward) = (EstimateOf(tallies, (int)Total.Underlying, null), LeastForward());
        var shortfall = (forward - mean.Value).GetValueOrDefault();
        PricingWarning[] warnings = shortfall > (2 * mean.Error) + (1e-4 * Math.Abs(mean.Value))
            ? [new("notMartingale", $"The paths' mean falls short of the forward by {shortfall:G3}: the forward leaks, or a tail too rare to sample holds that much. Calls may be low by as much.")]
            : [];
        var bounds = new PriceBounds(request.Process, null);
        return [.. _strip.Contracts.Select((option, i) =>
        {
            var price = _discount * (option is Vanilla or { IsTerminal: false } ? bounds.Clamp(option, estimates[i].Value) : estimates[i].Value);
            var error = estimates[i].Error + (tallies[2].Mean(Total.Undefined) * request.Scales.Of(option));
            return Simulator.Checked(new Valuation(price, _discount * error, run, warnings) { StandardError = _discount * estimates[i].StandardError }, tallies[2]);
        })];
    }

    /// <summary>Undiscounted.</summary>
    private readonly record struct PathEstimate(double Value, double StandardError, double Bias, double Noise)
    {
        public double Error => Bias + Noise;

        public PathEstimate Over(double unit) => this with { Bias = Bias / unit, Noise = Noise / unit };
    }
}
