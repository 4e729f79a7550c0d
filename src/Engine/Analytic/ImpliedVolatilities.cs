using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.Analytic;

/// <summary>Implied volatilities of the engine's own prices, on the market's forward.</summary>
internal static class ImpliedVolatilities
{
    /// <summary>Adds those that the outputs ask for.</summary>
    public static Valuation Add(Valuation valuation, Option option, Market market, double underlyingToday, Outputs outputs)
    {
        var (wantsBlack, wantsNormal) = (outputs.HasFlag(Outputs.ImpliedVolatility), outputs.HasFlag(Outputs.ImpliedNormalVolatility));
        if (!wantsBlack && !wantsNormal)
            return valuation;
        if (option is not European european)
            return valuation.Warned("noImpliedVolatility", "Only a European option has an implied volatility.");

        var (black, normal, warnings) = Of(european, market, underlyingToday, valuation.Price, valuation.ErrorEstimate ?? 0, outputs);
        return valuation with
        {
            ImpliedVolatility = black,
            ImpliedNormalVolatility = normal,
            Warnings = warnings.Count == 0 ? valuation.Warnings : [.. valuation.Warnings, .. warnings],
        };
    }

    public static ImpliedVolatility Of(European option, Market market, double underlyingToday, double price, double error, Outputs outputs)
    {
        var black = outputs.HasFlag(Outputs.ImpliedVolatility) ? Invert(isNormal: false) : default;
        var normal = outputs.HasFlag(Outputs.ImpliedNormalVolatility) ? Invert(isNormal: true) : default;
        if ((black.Warning ?? normal.Warning) is null)
            return new(black.Volatility, normal.Volatility, []);
        return new(black.Volatility, normal.Volatility, [.. new[] { black.Warning, normal.Warning }.OfType<PricingWarning>()]);

        (double? Volatility, PricingWarning? Warning) Invert(bool isNormal) =>
            new VolatilityQuote(option, market, underlyingToday, isNormal).Invert(price, error);
    }

    /// <summary>
    /// How far a discounted price may move before its implied volatility moves by so much: Black's where the forward and
    /// the strike allow, else Bachelier's. Zero if the price has no such volatility, or no time value.
    /// </summary>
    public static double PriceChange(Vanilla european, Market market, double underlyingToday, double price, double volatilityChange)
    {
        var black = new VolatilityQuote(european, market, underlyingToday, isNormal: false);
        var quote = black.Applies ? black : new VolatilityQuote(european, market, underlyingToday, isNormal: true);
        return quote.PriceChange(price, volatilityChange);
    }
}
