using AeWeak.Api.Dates;
using AeWeak.Api.Mapping;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;
using AeWeak.Engine.Errors;

namespace AeWeak.Api.Calibrations;

/// <summary>Checks a quote's form. One that is well formed but stale or empty is set aside later, and fails no request.</summary>
internal static class QuoteInputs
{
    private const double GreatestVolatility = 100;

    /// <summary>Prices are divided by any annuity.</summary>
    public static MarketQuote Of(Quote quote, int index, Timeline timeline, double annuity)
    {
        var (checks, expiry) = (new InputChecks(), timeline.ExpiryOrZero(quote.Expiry, quote.ExpiryDate));
        checks.InRange("expiry", expiry, 0, EngineLimits.Expiry);
        if (quote.Strike is null == quote.StrikeOffset is null)
            checks.Add("strike", quote.Strike is null ? "Is required, unless you give strikeOffset." : "Give either strike or strikeOffset, not both.");
        if ((quote.Price ?? quote.Bid ?? quote.Ask ?? quote.ImpliedVolatility ?? quote.ImpliedNormalVolatility) is null)
            checks.Add("impliedVolatility", "A quote needs impliedVolatility, impliedNormalVolatility, a price, or a bid and an ask.");
        if ((quote.Price ?? quote.Bid ?? quote.Ask) is not null && quote.Right is null)
            checks.Add("right", "Is required beside a price: call or put.");
        checks.Bounded("strike", quote.Strike ?? 0);
        checks.Bounded("strikeOffset", quote.StrikeOffset ?? 0);
        checks.Bounded("forward", quote.Forward ?? 0);
        checks.InRange("impliedVolatility", quote.ImpliedVolatility ?? 0, 0, GreatestVolatility);
        foreach (var (name, value) in new[] { ("price", quote.Price), ("bid", quote.Bid), ("ask", quote.Ask), ("impliedNormalVolatility", quote.ImpliedNormalVolatility), ("weight", quote.Weight) })
            checks.InRange(name, value ?? 0, 0, EngineLimits.Magnitude);
        checks.ThrowIfAny();

        return new MarketQuote(index, expiry, quote.Strike ?? quote.StrikeOffset!.Value, quote.Strike is null)
        {
            Right = quote.Right is { } right ? EngineOptions.ToRight(right) : null,
            Price = quote.Price / annuity,
            Bid = quote.Bid / annuity,
            Ask = quote.Ask / annuity,
            IsInUnderlying = quote.PriceUnit == PriceUnit.Underlying,
            Volatility = quote.ImpliedVolatility,
            NormalVolatility = quote.ImpliedNormalVolatility,
            Forward = quote.Forward,
            Weight = quote.Weight,
        };
    }
}
