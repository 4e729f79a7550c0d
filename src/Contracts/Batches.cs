namespace AeWeak.Contracts;

/// <summary>Independent requests, each as for <c>/v1/prices</c>.</summary>
public sealed record BatchRequest
{
    /// <summary>Each has its own model, market and method.</summary>
    public required IReadOnlyList<PriceRequest> Requests { get; init; }
}

/// <summary>The answers of a batch.</summary>
public sealed record BatchResponse
{
    /// <summary>One for each request, in order.</summary>
    public required IReadOnlyList<BatchItem> Responses { get; init; }
}

/// <summary>Either the answer of <c>/v1/prices</c>, or <c>problem</c> alone.</summary>
public sealed record BatchItem
{
    /// <summary>One for each option, in the request's order.</summary>
    public IReadOnlyList<PriceResult>? Results { get; init; }

    /// <summary>Only if an option has a <c>quantity</c> or a <c>multiplier</c>, or the request has <c>scenarios</c>.</summary>
    public Totals? Totals { get; init; }

    /// <summary>One for each of the request's scenarios, in order.</summary>
    public IReadOnlyList<ScenarioResult>? Scenarios { get; init; }

    /// <summary>Milliseconds spent building the model and pricing, without JSON or waiting.</summary>
    public double? ElapsedMs { get; init; }

    /// <summary>On one platform, the same request and version give the same digits.</summary>
    public string? EngineVersion { get; init; }

    /// <summary>Why this request failed. The paths in its errors start at the request.</summary>
    public Problem? Problem { get; init; }
}
