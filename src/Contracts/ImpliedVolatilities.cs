using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>Prices of Europeans in one market.</summary>
public sealed record ImpliedVolatilityRequest
{
    /// <summary>Gives the forward and the discount factor.</summary>
    public required MarketSpec Market { get; init; }

    /// <summary>Strikes and expiries may differ.</summary>
    public required IReadOnlyList<PricedOption> Options { get; init; }
}

/// <summary>A European option as in <c>/v1/prices</c>, with its price.</summary>
public sealed record PricedOption
{
    /// <summary>Any text of yours, echoed in the result.</summary>
    public string? Id { get; init; }

    /// <summary>May be left out.</summary>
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
}

/// <summary>The implied volatilities of a request.</summary>
public sealed record ImpliedVolatilityResponse
{
    /// <summary>One for each option, in the request's order.</summary>
    public required IReadOnlyList<ImpliedVolatilityResult> Results { get; init; }

    /// <summary>Milliseconds spent computing, without JSON or waiting.</summary>
    public required double ElapsedMs { get; init; }

    /// <summary>On one platform, the same request and version give the same digits.</summary>
    public required string EngineVersion { get; init; }
}

/// <summary>The volatilities that give one option's price on the market's forward.</summary>
public sealed record ImpliedVolatilityResult
{
    /// <summary>The option's id, if it had one.</summary>
    public string? Id { get; init; }

    /// <summary>Black's, with the market's <c>volatilityShift</c>; null where none exists.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required double? ImpliedVolatility { get; init; }

    /// <summary>Bachelier's, in the underlying's units; null where none exists.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required double? ImpliedNormalVolatility { get; init; }

    /// <summary><c>noImpliedVolatility</c> gives the bound that the price breaks, and <c>impliedVolatilityUncertain</c> the range that rounding leaves.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }
}
