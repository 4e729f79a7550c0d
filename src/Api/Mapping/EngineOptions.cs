using System.Diagnostics;
using AeWeak.Api.Dates;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Errors;

namespace AeWeak.Api.Mapping;

/// <summary>Builds the engine's options from those of a request.</summary>
internal static class EngineOptions
{
    public static bool HasDates(OptionSpec spec) =>
        spec is { ExpiryDate: not null } or BermudanOption { ExerciseDates: not null } or AsianOptionSpec { FixingDates: not null } or BarrierOptionSpec { Barrier.MonitoringDates: not null };

    public static Option ToOption(OptionSpec spec, Timeline timeline)
    {
        CheckSize(spec);
        var expiry = timeline.Expiry(spec.Expiry, spec.ExpiryDate);
        return spec switch
        {
            EuropeanOption option => new European(ToRight(option.Right), option.Strike, expiry),
            DigitalOption option => new Digital(ToRight(option.Right), option.Strike, expiry),
            BarrierOptionSpec option => ToBarrier(option, expiry, timeline),
            BermudanOption option => ToBermudan(option, expiry, timeline),
            AmericanOption option => new American(ToRight(option.Right), option.Strike, expiry),
            AsianOptionSpec option => ToAsian(option, expiry, timeline),
            PayoffOptionSpec option => new PayoffOption(option.Payoff, expiry),
            _ => throw new UnreachableException(),
        };
    }

    public static European ToEuropean(PricedOption spec, Timeline timeline) => new(ToRight(spec.Right), spec.Strike, timeline.Expiry(spec.Expiry, spec.ExpiryDate));

    public static Right ToRight(OptionRight right) => right == OptionRight.Call ? Right.Call : Right.Put;

    private static Bermudan ToBermudan(BermudanOption spec, double expiry, Timeline timeline)
    {
        var times = timeline.Schedule("exercise", spec.ExerciseTimes, spec.ExerciseDates, expiry)
            ?? throw InputErrors.Refusal("exerciseTimes", "Is required: a list of years from today, unless you give exerciseDates.");
        return new(ToRight(spec.Right), spec.Strike, expiry, times.Count > 0 ? times : [expiry]);
    }

    private static AsianOption ToAsian(AsianOptionSpec spec, double expiry, Timeline timeline)
    {
        var (past, today) = (spec.PastFixings ?? [], timeline with { Shift = 0 });
        var allPast = past.Count > 0 && spec is { FixingTimes: [], FixingDates: null } or { FixingTimes: null, FixingDates: [] };
        var times = allPast ? [] : today.Schedule("fixing", spec.FixingTimes, spec.FixingDates, today.Expiry(spec.Expiry, spec.ExpiryDate))
            ?? throw InputErrors.Refusal("fixingTimes", "Is required: a list of years from today, unless you give fixingDates.");
        if (spec.FixingDates?.Count - times.Count is > 0 and var pastDates && pastDates != past.Count)
            throw InputErrors.Refusal("pastFixings", $"Must have one value for each of the {pastDates} fixingDates before market.valuationDate, but has {past.Count}.");

        // The fixings that a scenario passes are taken at the scenario's spot.
        return new(ToRight(spec.Right), spec.Strike, expiry, timeline.Shift == 0 ? times : [.. times.Select(time => Math.Clamp(time - timeline.Shift, 0, expiry))], past);
    }

    private static BarrierOption ToBarrier(BarrierOptionSpec spec, double expiry, Timeline timeline)
    {
        var (right, barrier) = (ToRight(spec.Right), spec.Barrier);
        var times = timeline.Schedule("barrier.monitoring", barrier.MonitoringTimes, barrier.MonitoringDates, expiry);

        // The last time that a scenario passes was watched at the scenario's spot.
        if (times is [] && (timeline with { Shift = 0 }).Schedule("barrier.monitoring", barrier.MonitoringTimes, barrier.MonitoringDates, EngineLimits.Expiry) is not [])
            times = [0];

        var (kind, opposite) = barrier.Kind switch
        {
            KnockKind.DownAndOut => (BarrierKind.DownAndOut, BarrierKind.DownAndIn),
            KnockKind.UpAndOut => (BarrierKind.UpAndOut, BarrierKind.UpAndIn),
            KnockKind.DownAndIn => (BarrierKind.DownAndIn, BarrierKind.DownAndOut),
            _ => (BarrierKind.UpAndIn, BarrierKind.UpAndOut),
        };

        // A barrier that was never hit and is no longer watched pays as its opposite does once hit.
        return times is []
            ? new(right, spec.Strike, expiry, barrier.AlreadyHit == true ? kind : opposite, barrier.Level, alreadyHit: true)
            : new(right, spec.Strike, expiry, kind, barrier.Level, times, barrier.AlreadyHit == true);
    }

    private static void CheckSize(OptionSpec spec)
    {
        var checks = new InputChecks();
        checks.Bounded("quantity", spec.Quantity ?? 1);
        if (spec.Multiplier <= 0 || spec.Multiplier > EngineLimits.Magnitude)
            checks.Add("multiplier", $"Must be above 0 and at most {EngineLimits.Magnitude:G6}, but is {spec.Multiplier}. A short position has a negative quantity.");
        checks.ThrowIfAny();
    }
}
