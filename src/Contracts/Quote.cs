using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>
/// What a market says of one call or put. It has a strike or a delta, an expiry, and a volatility or a <c>right</c> with prices.
/// Prices beat volatilities.
/// </summary>
public sealed record Quote
{
    /// <summary>The contract's name, or any text of yours. It is echoed.</summary>
    public string? Symbol { get; init; }

    /// <summary>The line of the file that it came from, counted from 1. It is echoed.</summary>
    public int? Line { get; init; }

    /// <summary>Call or put; required beside prices.</summary>
    public OptionRight? Right { get; init; }

    /// <summary>In the underlying's units. Give this or <c>strikeOffset</c>.</summary>
    public double? Strike { get; init; }

    /// <summary>The strike less the forward; 0.0025 is 25 basis points above a swap rate.</summary>
    public double? StrikeOffset { get; init; }

    /// <summary>Instead of a strike, with a <c>right</c> and an <c>impliedVolatility</c>: 0.25 for a 25-delta option. A put's may have either sign.</summary>
    public double? Delta { get; init; }

    /// <summary>Instead of a strike, with an <c>impliedVolatility</c>. <c>conventions</c> says which strike that is.</summary>
    public bool? AtTheMoney { get; init; }

    /// <summary>Years from today. Give this or <c>expiryDate</c>.</summary>
    public double? Expiry { get; init; }

    /// <summary>The expiry as a date or a timestamp, written as the market's <c>valuationDate</c> is.</summary>
    public string? ExpiryDate { get; init; }

    /// <summary>The length of a swaption's swap, such as <c>5Y</c>. No fit mixes tenors.</summary>
    public string? Tenor { get; init; }

    /// <summary>The underlying's forward to this expiry. It beats the market's and that of put-call parity.</summary>
    public double? Forward { get; init; }

    /// <summary>Today's price of one unit. If it is left out or lies outside <c>bid</c> and <c>ask</c>, their middle is used.</summary>
    public double? Price { get; init; }

    /// <summary>The best price to sell at.</summary>
    public double? Bid { get; init; }

    /// <summary>The best price to buy at.</summary>
    public double? Ask { get; init; }

    /// <summary>What the three prices are counted in; <c>cash</c> if left out.</summary>
    public PriceUnit? PriceUnit { get; init; }

    /// <summary>Black's, with the market's <c>volatilityShift</c>; 0.2 is 20%.</summary>
    public double? ImpliedVolatility { get; init; }

    /// <summary>Bachelier's, in the underlying's units; 0.0025 is 25 basis points.</summary>
    public double? ImpliedNormalVolatility { get; init; }

    /// <summary>The factor of its squared error in a fit, 0 or more. By default it is 1, or follows from <c>bid</c> and <c>ask</c>.</summary>
    public double? Weight { get; init; }
}

/// <summary>What a quote's prices are counted in.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<PriceUnit>))]
public enum PriceUnit
{
    /// <summary>The strike's currency.</summary>
    [JsonStringEnumMemberName("cash")]
    Cash,

    /// <summary>The underlying itself, as options on coins are quoted. A price times the forward is the undiscounted price in cash.</summary>
    [JsonStringEnumMemberName("underlying")]
    Underlying,
}
