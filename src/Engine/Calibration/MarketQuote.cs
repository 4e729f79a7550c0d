namespace AeWeak.Engine.Calibration;

/// <summary>A checked quote at its place among all, before its forward is known. Its prices are divided by any annuity.</summary>
internal sealed class MarketQuote(OptionQuote quote, int index, double annuity)
{
    public int Index => index;

    public double Expiry => quote.Expiry;

    /// <summary>Or its offset from the forward.</summary>
    public double Strike => quote.Strike ?? quote.StrikeOffset!.Value;

    public bool IsOffset => quote.Strike is null;

    public string? Tenor => quote.Tenor;

    public Right? Right => quote.Right;

    public double? Price { get; } = quote.Price / annuity;

    public double? Bid { get; } = quote.Bid / annuity;

    public double? Ask { get; } = quote.Ask / annuity;

    public bool IsInUnderlying => quote.IsInUnderlying;

    public double? Volatility => quote.ImpliedVolatility;

    public double? NormalVolatility => quote.ImpliedNormalVolatility;

    public double? Forward => quote.Forward;

    public double? Weight => quote.Weight;

    public bool IsTwoSided => Bid > 0 && Ask >= Bid;

    /// <summary>The price to fit, if it has a usable one.</summary>
    public double? Middle => IsTwoSided && !(Price >= Bid && Price <= Ask) ? (Bid + Ask) / 2 : Price > 0 ? Price : null;
}
