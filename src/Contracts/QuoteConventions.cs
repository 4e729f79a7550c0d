using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>When quoted options may be exercised.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<QuoteExercise>))]
public enum QuoteExercise
{
    /// <summary>At expiry.</summary>
    [JsonStringEnumMemberName("european")]
    European,

    /// <summary>At any time until expiry, as options on stocks and funds may be.</summary>
    [JsonStringEnumMemberName("american")]
    American,
}

/// <summary>How a currency smile is quoted. What is needed and left out is assumed, with a warning.</summary>
public sealed record QuoteConventions
{
    /// <summary><c>spot</c> is assumed.</summary>
    public DeltaConvention? Delta { get; init; }

    /// <summary>Years. Later expiries have the forward delta, premium-adjusted or not as <c>delta</c> is. If left out, none does.</summary>
    public double? ForwardDeltaAfter { get; init; }

    /// <summary><c>deltaNeutral</c> is assumed.</summary>
    public AtTheMoneyConvention? AtTheMoney { get; init; }

    /// <summary>How <c>/v1/quotes</c> read a file's butterflies. Its quotes are the smile's own either way, so no other route needs this.</summary>
    public ButterflyConvention? Butterfly { get; init; }
}

/// <summary>What a quote's delta is. F is the forward, K the strike, and D the discount factor of the foreign currency.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<DeltaConvention>))]
public enum DeltaConvention
{
    /// <summary>D N(d₁) for a call.</summary>
    [JsonStringEnumMemberName("spot")]
    Spot,

    /// <summary>N(d₁).</summary>
    [JsonStringEnumMemberName("forward")]
    Forward,

    /// <summary>D (K / F) N(d₂), for a premium that is paid in the foreign currency.</summary>
    [JsonStringEnumMemberName("spotPremiumAdjusted")]
    SpotPremiumAdjusted,

    /// <summary>(K / F) N(d₂).</summary>
    [JsonStringEnumMemberName("forwardPremiumAdjusted")]
    ForwardPremiumAdjusted,
}

/// <summary>Which strike is at the money.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<AtTheMoneyConvention>))]
public enum AtTheMoneyConvention
{
    /// <summary>That of the straddle with no delta.</summary>
    [JsonStringEnumMemberName("deltaNeutral")]
    DeltaNeutral,

    /// <summary>The forward.</summary>
    [JsonStringEnumMemberName("forward")]
    Forward,

    /// <summary>The spot.</summary>
    [JsonStringEnumMemberName("spot")]
    Spot,
}

/// <summary>What a butterfly adds to the volatility at the money.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<ButterflyConvention>))]
public enum ButterflyConvention
{
    /// <summary>The sum is the mean of the call's and the put's volatility.</summary>
    [JsonStringEnumMemberName("smile")]
    Smile,

    /// <summary>The sum is one volatility that gives both strikes of a strangle, and its price.</summary>
    [JsonStringEnumMemberName("broker")]
    Broker,
}
