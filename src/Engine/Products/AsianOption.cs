using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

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
    }

    /// <summary>Of the fixings to come, in rising order, with repeats. Empty if all are past.</summary>
    internal double[] FixingTimes { get; }

    internal double[] PastFixings { get; }

    internal override string Description => "An asian option";

    internal override Contract Lower(SdeShape model)
    {
        var average = Symbol.Variable(0) / (FixingTimes.Length + PastFixings.Length);

        // With every fixing past, the sum is merely restated today.
        var fixings = FixingTimes.Length > 0
            ? new Event(Schedule.On(FixingTimes)) { Set = [RunningAverage.Fixing] }
            : new Event(Schedule.On([0])) { Set = [new(0, Symbol.Variable(0))] };
        return Contract.Of([new("sum", PastFixings.Sum())], [fixings], Expiry, Vanilla.FinalPayment.Substitute(Symbol.Underlying, average));
    }
}
