namespace AeWeak.Engine.Calibration;

/// <summary>What a market says of one European, before its forward is known.</summary>
/// <param name="Index">Its place in the request.</param>
/// <param name="Expiry">Years from today.</param>
/// <param name="Strike">Or its offset from the forward.</param>
/// <param name="IsOffset">Whether it is.</param>
internal sealed record MarketQuote(int Index, double Expiry, double Strike, bool IsOffset)
{
    public Right? Right { get; init; }

    public double? Price { get; init; }

    public double? Bid { get; init; }

    public double? Ask { get; init; }

    /// <summary>Whether its prices count units of the underlying, paid today.</summary>
    public bool IsInUnderlying { get; init; }

    public double? Volatility { get; init; }

    public double? NormalVolatility { get; init; }

    public double? Forward { get; init; }

    public double? Weight { get; init; }

    public bool IsTwoSided => Bid > 0 && Ask >= Bid;

    /// <summary>The price to fit, if it has a usable one.</summary>
    public double? Middle => IsTwoSided && !(Price >= Bid && Price <= Ask) ? (Bid + Ask) / 2 : Price > 0 ? Price : null;
}

/// <summary>A quote that no fit uses.</summary>
internal sealed record SetAside(MarketQuote Quote, string Code, string Reason);
