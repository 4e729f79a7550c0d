using System.Diagnostics;
using AeWeak.Api.Dates;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Errors;

namespace AeWeak.Api.Mapping;

/// <summary>Builds the engine's options from those of a request.</summary>
internal static class EngineOptions
{
    public static bool HasDates(OptionSpec spec) => spec.ExpiryDate is not null;

    public static Option ToOption(OptionSpec spec, Timeline timeline)
    {
        CheckSize(spec);
        var expiry = timeline.Expiry(spec.Expiry, spec.ExpiryDate);
        return spec switch
        {
            EuropeanOption option => new European(ToRight(option.Right), option.Strike, expiry),
            DigitalOption option => new Digital(ToRight(option.Right), option.Strike, expiry),
            PayoffOptionSpec option => new PayoffOption(option.Payoff, expiry),
            _ => throw new UnreachableException(),
        };
    }

    public static European ToEuropean(PricedOption spec, Timeline timeline) => new(ToRight(spec.Right), spec.Strike, timeline.Expiry(spec.Expiry, spec.ExpiryDate));

    private static void CheckSize(OptionSpec spec)
    {
        var checks = new InputChecks();
        checks.Bounded("quantity", spec.Quantity ?? 1);
        if (spec.Multiplier <= 0 || spec.Multiplier > EngineLimits.Magnitude)
            checks.Add("multiplier", $"Must be above 0 and at most {EngineLimits.Magnitude:G6}, but is {spec.Multiplier}. A short position has a negative quantity.");
        checks.ThrowIfAny();
    }

    private static Right ToRight(OptionRight right) => right == OptionRight.Call ? Right.Call : Right.Put;
}
