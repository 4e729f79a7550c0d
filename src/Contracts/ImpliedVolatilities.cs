using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>Prices of calls and puts in one market, as <c>options</c> or as <c>quotes</c>.</summary>
public sealed record ImpliedVolatilityRequest
{
    /// <summary>Gives the forward and the discount factor. What it leaves out, <c>quotes</c> imply as in a calibration.</summary>
    public required MarketSpec Market { get; init; }

    /// <summary>Strikes and expiries may differ. Give this or <c>quotes</c>.</summary>
    public IReadOnlyList<PricedOption> Options { get; init; } = [];

    /// <summary>As for a calibration. Each gets the volatilities of its bid, its middle and its ask.</summary>
    public IReadOnlyList<Quote>? Quotes { get; init; }

    /// <summary>Of the <c>quotes</c>. If left out they count as European, with a warning if they look American.</summary>
    public QuoteExercise? Exercise { get; init; }

    /// <summary>Of any <c>quotes</c> by delta.</summary>
    public QuoteConventions? Conventions { get; init; }

    /// <summary>Ignored, so that the whole answer of <c>/v1/quotes</c> may be sent.</summary>
    public IReadOnlyList<SkippedRow>? Skipped { get; init; }

    /// <summary>Ignored, as <c>skipped</c> is.</summary>
    public IReadOnlyList<QuoteColumn>? Columns { get; init; }

    /// <summary>Ignored, as <c>skipped</c> is.</summary>
    public IReadOnlyList<Warning>? Warnings { get; init; }
}

/// <summary>A European or an American option as in <c>/v1/prices</c>, with its price.</summary>
public sealed record PricedOption
{
    /// <summary>Any text of yours, echoed in the result.</summary>
    public string? Id { get; init; }

    /// <summary><c>european</c> if left out.</summary>
    public PricedOptionType? Type { get; init; }

    /// <summary>Call or put.</summary>
    public required OptionRight Right { get; init; }

    /// <summary>In the underlying's units.</summary>
    public required double Strike { get; init; }

    /// <summary>Years from today. Give this or <c>expiryDate</c>.</summary>
    public double? Expiry { get; init; }

    /// <summary>The expiry as a date or a timestamp, written as the market's <c>valuationDate</c> is.</summary>
    public string? ExpiryDate { get; init; }

    /// <summary>Today's price of one unit.</summary>
    public required double Price { get; init; }
}

/// <summary>The options that have an implied volatility.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<PricedOptionType>))]
public enum PricedOptionType
{
    /// <summary>Pays at expiry how far the underlying is beyond the strike.</summary>
    [JsonStringEnumMemberName("european")]
    European,

    /// <summary>May be exercised at any time. Its volatility is the <c>sigma</c> at which <c>blackScholes</c> gives its price.</summary>
    [JsonStringEnumMemberName("american")]
    American,
}

/// <summary>The implied volatilities of a request.</summary>
public sealed record ImpliedVolatilityResponse
{
    /// <summary>One for each option or quote, in the request's order.</summary>
    public required IReadOnlyList<ImpliedVolatilityResult> Results { get; init; }

    /// <summary>For <c>quotes</c> on one underlying: the market that was used, with any rates, forwards and borrow that they implied.</summary>
    public MarketSpec? Market { get; init; }

    /// <summary>For <c>quotes</c>: about their market and conventions, as in a calibration.</summary>
    public IReadOnlyList<Warning>? Warnings { get; init; }

    /// <summary>Milliseconds spent computing, without JSON or waiting.</summary>
    public required double ElapsedMs { get; init; }

    /// <summary>On one platform, the same request and version give the same digits.</summary>
    public required string EngineVersion { get; init; }
}

/// <summary>The volatilities that give one option's price on the market's forward.</summary>
public sealed record ImpliedVolatilityResult
{
    /// <summary>The option's id or the quote's symbol, if it had one.</summary>
    public string? Id { get; init; }

    /// <summary>For a quote: its strike, as given or as found from its offset or its delta.</summary>
    public double? Strike { get; init; }

    /// <summary>For a quote: Black's of its bid, where that exists.</summary>
    public double? BidVolatility { get; init; }

    /// <summary>For a quote: Black's of its ask, where that exists.</summary>
    public double? AskVolatility { get; init; }

    /// <summary>Black's, with the market's <c>volatilityShift</c>; null where none exists.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required double? ImpliedVolatility { get; init; }

    /// <summary>Bachelier's, in the underlying's units; null where none exists.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required double? ImpliedNormalVolatility { get; init; }

    /// <summary><c>noImpliedVolatility</c> gives the bound that the price breaks, and <c>impliedVolatilityUncertain</c> the range that rounding leaves.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }
}
