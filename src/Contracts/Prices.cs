using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>Options to price under one model and one market.</summary>
public sealed record PriceRequest
{
    /// <summary>How the underlying moves.</summary>
    public required ModelSpec Model { get; init; }

    /// <summary>Today's underlying and rates.</summary>
    public required MarketSpec Market { get; init; }

    /// <summary>What to price. Strikes and expiries may differ.</summary>
    public required IReadOnlyList<OptionSpec> Options { get; init; }

    /// <summary>How to compute the prices.</summary>
    public required MethodSpec Method { get; init; }
}

/// <summary>The prices of a request.</summary>
public sealed record PriceResponse
{
    /// <summary>One for each option, in the request's order.</summary>
    public required IReadOnlyList<PriceResult> Results { get; init; }

    /// <summary>Milliseconds spent building the model and pricing, without JSON or waiting.</summary>
    public required double ElapsedMs { get; init; }

    /// <summary>On one platform, the same request and version give the same digits.</summary>
    public required string EngineVersion { get; init; }
}

/// <summary>The result for one option.</summary>
public sealed record PriceResult
{
    /// <summary>The option's id, if it had one.</summary>
    public string? Id { get; init; }

    /// <summary>The discounted expected payoff of one unit.</summary>
    public required double Price { get; init; }

    /// <summary>How far the price may be from the model's true price; null where the method cannot tell.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required double? ErrorEstimate { get; init; }

    /// <summary>What really ran.</summary>
    public required MethodReport Method { get; init; }

    /// <summary>Reasons to doubt the price.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }
}

/// <summary>A method, and the settings that it ran with. Settings that it does not have are left out.</summary>
public sealed record MethodReport
{
    /// <summary>Its name, such as <c>expansion</c>.</summary>
    public required string Type { get; init; }

    /// <summary>The order of the weight.</summary>
    public int? Order { get; init; }

    /// <summary>The number of time steps.</summary>
    public int? Steps { get; init; }

    /// <summary>The partition exponent γ.</summary>
    public double? PartitionExponent { get; init; }

    /// <summary>The drift scaling k.</summary>
    public int? DriftScaling { get; init; }
}

/// <summary>A reason to doubt a result.</summary>
public sealed record Warning
{
    /// <summary>A stable name such as <c>expansionUnreliable</c>. The set is open, so expect codes that you do not know.</summary>
    public required string Code { get; init; }

    /// <summary>The cause, and what to do about it.</summary>
    public required string Message { get; init; }
}
