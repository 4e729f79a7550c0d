namespace AeWeak.Contracts;

/// <summary>One step from today's state.</summary>
public sealed record WeightsRequest
{
    /// <summary>How the state moves.</summary>
    public required ModelSpec Model { get; init; }

    /// <summary>Today's underlying and rates.</summary>
    public required MarketSpec Market { get; init; }

    /// <summary>The highest order m of the weight.</summary>
    public required int Order { get; init; }

    /// <summary>In years.</summary>
    public required double StepLength { get; init; }

    /// <summary>k, which is 0, 1 or 2: the drift counts as order ε^k where the noise is of order ε. It is 1 if left out.</summary>
    public int? DriftScaling { get; init; }
}

/// <summary>
/// One step's Gaussian proxy and its weight. With z standard normal and y = mean + choleskyFactor z,
/// the expectation of f after the step is about that of f(y) times the sum of the terms of all orders.
/// </summary>
public sealed record WeightsResponse
{
    /// <summary>The states, or <c>log(state)</c> where the logarithm removes a state from every coefficient.</summary>
    public required IReadOnlyList<string> Coordinates { get; init; }

    /// <summary>Today's state, in those coordinates.</summary>
    public required IReadOnlyList<double> Start { get; init; }

    /// <summary>The mean of the proxy.</summary>
    public required IReadOnlyList<double> Mean { get; init; }

    /// <summary>The covariance of the proxy, by rows.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Covariance { get; init; }

    /// <summary>The lower triangular L with L Lᵀ equal to the covariance, by rows.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> CholeskyFactor { get; init; }

    /// <summary>What each order adds to the weight, from order 0.</summary>
    public required IReadOnlyList<WeightOrder> Orders { get; init; }

    /// <summary>Milliseconds spent building the model and its weight, without JSON or waiting.</summary>
    public required double ElapsedMs { get; init; }

    /// <summary>On one platform, the same request and version give the same digits.</summary>
    public required string EngineVersion { get; init; }
}

/// <summary>What one order adds to the weight.</summary>
public sealed record WeightOrder
{
    /// <summary>The power of ε.</summary>
    public required int Order { get; init; }

    /// <summary>Its terms.</summary>
    public required IReadOnlyList<WeightTerm> Terms { get; init; }
}

/// <summary>A coefficient times a product of probabilists' Hermite polynomials, one in each entry of z.</summary>
public sealed record WeightTerm
{
    /// <summary>The degree of each polynomial.</summary>
    public required IReadOnlyList<int> Degrees { get; init; }

    /// <summary>The factor.</summary>
    public required double Coefficient { get; init; }
}
