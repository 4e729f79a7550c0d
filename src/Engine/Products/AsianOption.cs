using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine;

/// <summary>Pays at expiry how far the arithmetic average of the underlying at its fixings is beyond the strike.</summary>
public sealed class AsianOption : PathOption
{
    /// <summary>Every fixing has the same weight, so a time that is listed twice counts twice.</summary>
    /// <param name="right">Call or put.</param>
    /// <param name="strike">In the underlying's units.</param>
    /// <param name="expiry">When it pays.</param>
    /// <param name="fixingTimes">Those still to come, in any order. One at time 0 takes today's underlying.</param>
    /// <param name="pastFixings">The values already fixed.</param>
    public AsianOption(Right right, double strike, double expiry, IReadOnlyList<double> fixingTimes, IReadOnlyList<double>? pastFixings = null)
        : base(right, strike, expiry)
    {
        pastFixings ??= [];
        if (pastFixings.Count > EngineLimits.Dates)
            throw new InvalidInputException("pastFixings", $"May have {EngineLimits.Dates} values, but has {pastFixings.Count}.");
        var checks = new InputChecks();
        for (var i = 0; i < pastFixings.Count; i++)
            checks.Bounded($"pastFixings[{i}]", pastFixings[i]);
        checks.ThrowIfAny();

        FixingTimes = fixingTimes.Count == 0 && pastFixings.Count > 0 ? [] : CheckedTimesWithRepeats("fixingTimes", fixingTimes);
        PastFixings = [.. pastFixings];
        EventTimes = [.. FixingTimes.Distinct()];
        (FixingCount, PastSum) = (FixingTimes.Length + pastFixings.Count, pastFixings.Sum());
    }

    private AsianOption(AsianOption source, double expiry)
        : base(source.Right, source.Strike, expiry) => (FixingTimes, EventTimes, FixingCount, PastSum) = (source.FixingTimes, source.EventTimes, source.FixingCount, source.PastSum);

    /// <summary>Of the fixings to come, in rising order, with repeats. Empty if all are past.</summary>
    internal double[] FixingTimes { get; }

    /// <summary>Of all fixings, past and to come.</summary>
    internal int FixingCount { get; }

    internal double PastSum { get; }

    internal double[] PastFixings { get; } = [];

    /// <summary>The share of the average that today's underlying fixes.</summary>
    internal double WeightOfToday => (double)FixingTimes.Count(time => time == 0) / FixingCount;

    internal override double[] EventTimes { get; }

    /// <summary>What the past fixings and today's leave of the strike, for the later ones' weighted sum to beat.</summary>
    internal double StrikeLeft(double underlying) => Strike - (PastSum / FixingCount) - (WeightOfToday * underlying);

    internal AsianOption PaidAtLastFixing() => new(this, FixingTimes[^1]);

    /// <summary>If every fixing to come took the underlying's value in this state, as those at time 0 do.</summary>
    internal override Expr PayoffIn(SdeShape model) =>
        Algebra.Apply(Function.Max, Vanilla.Sign * (((double)FixingTimes.Length / FixingCount * model.Dynamics.Underlying) + ((PastSum / FixingCount) - Strike)), 0);

    /// <summary>What it pays, given the sum of the fixings to come.</summary>
    internal double Payoff(double futureSum) => Vanilla.Payoff((PastSum + futureSum) / FixingCount);
}
