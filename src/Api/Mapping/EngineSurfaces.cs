using AeWeak.Api.Dates;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Mapping;

/// <summary>Reads and writes a saved surface.</summary>
internal static class EngineSurfaces
{
    private const int Version = 1;

    public static Surface ToSpec(VolatilitySurface surface, MarketSpec market) => new()
    {
        Version = Version,
        Market = market,
        Slices = [.. surface.Slices.Select(slice => new SliceSpec { Expiry = slice.Expiry, Levels = slice.Levels, LocalVolatilities = slice.LocalVolatilities })],
    };

    /// <summary>As seen from a request's valuation date. If either has no date, they are of one day.</summary>
    public static VolatilitySurface ToSurface(Surface spec, Timeline today)
    {
        if (spec.Version != Version)
            throw InputErrors.Refusal("version", $"Must be {Version}, but is {spec.Version}. A later release may have saved this surface.");
        var own = InputErrors.BuildOrThrow("market", spec.Market, MarketInputs.Of);
        var surface = new VolatilitySurface(own.Market, [.. spec.Slices.Select(slice => new SurfaceSlice(slice.Expiry, slice.Levels, slice.LocalVolatilities))]);
        if (own.Timeline.Today is not { } then || today.Today is not { } now)
            return surface;
        if (then.DayCount != now.DayCount)
            throw InputErrors.Refusal("market.dayCount", "Differs from the request's, so a volatility a year would mean two things. Price on the surface's day count.");
        var age = then.SignedYearsTo(now);
        return Math.Abs(age) <= EngineLimits.Expiry
            ? surface.Later(age)
            : throw InputErrors.Refusal("market.valuationDate", $"Must be within {EngineLimits.Expiry} years of the request's.");
    }
}
