namespace AeWeak.Contracts;

/// <summary>The law of a model's underlying at one time, under the pricing measure.</summary>
public sealed record DensityRequest
{
    /// <summary>How the underlying moves.</summary>
    public required ModelSpec Model { get; init; }

    /// <summary>Today's underlying and rates.</summary>
    public required MarketSpec Market { get; init; }

    /// <summary>Years from today, above 0. Give this or <c>expiryDate</c>.</summary>
    public double? Expiry { get; init; }

    /// <summary>The expiry as a date or a timestamp, written as the market's <c>valuationDate</c> is.</summary>
    public string? ExpiryDate { get; init; }

    /// <summary>Up to 2,000 levels of the underlying. If left out, 101 even ones cover 99.9% of the mass; for a very skewed law they are even in the logarithm.</summary>
    public IReadOnlyList<double>? Levels { get; init; }

    /// <summary>The error allowed in each value of the distribution; 1e-5 if left out.</summary>
    public double? Tolerance { get; init; }
}

/// <summary>The underlying's density and distribution. Nothing is discounted.</summary>
public sealed record DensityResponse
{
    /// <summary>In the order of the levels given, or rising if they were chosen.</summary>
    public required IReadOnlyList<DensityValue> Points { get; init; }

    /// <summary>The probability of having been absorbed at the lower bound. It is in the distribution, not in the density.</summary>
    public required double AbsorbedMass { get; init; }

    /// <summary>What really ran.</summary>
    public required MethodReport Method { get; init; }

    /// <summary>Reasons to doubt the values.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>Milliseconds spent building the model and solving, without JSON or waiting.</summary>
    public required double ElapsedMs { get; init; }

    /// <summary>On one platform, the same request and version give the same digits.</summary>
    public required string EngineVersion { get; init; }
}

/// <summary>The law at one level of the underlying.</summary>
public sealed record DensityValue
{
    /// <summary>In the underlying's units.</summary>
    public required double Level { get; init; }

    /// <summary>The probability for a unit of the level.</summary>
    public required double Density { get; init; }

    /// <summary>The probability of ending at or below the level.</summary>
    public required double Distribution { get; init; }

    /// <summary>How far the density may be from the true one.</summary>
    public required double DensityErrorEstimate { get; init; }

    /// <summary>How far the distribution may be from the true one.</summary>
    public required double DistributionErrorEstimate { get; init; }
}
