using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>The paper's operator by simulation (its Algorithm 1), for up to ten states. It gives a standard error, and no error estimate.</summary>
public sealed record MonteCarloMethod : MethodSpec
{
    /// <summary>The order m of the weight; 0 is the Gaussian proxy alone.</summary>
    public required int Order { get; init; }

    /// <summary>The number n of time steps. An option's dates, dividends and a curve's nodes cut them further.</summary>
    public required int Steps { get; init; }

    /// <summary>How many paths to simulate.</summary>
    public required long Paths { get; init; }

    /// <summary>γ: the steps end at T (k/n)^γ, counted back from expiry. It is 1 if left out, which makes them equal.</summary>
    public double? PartitionExponent { get; init; }

    /// <summary>Chooses the points; 1 if left out. On one platform a seed gives the same digits on any number of threads or replicas.</summary>
    public long? Seed { get; init; }

    /// <summary>The kind of points; <c>sobol</c> if left out.</summary>
    public SamplingKind? Sampling { get; init; }
}

/// <summary>The Euler–Maruyama scheme on pseudo-random numbers, which is the paper's benchmark. It gives a standard error, and no error estimate.</summary>
public sealed record EulerMethod : MethodSpec
{
    /// <summary>Equal steps to each expiry. An option's dates, dividends and a curve's nodes cut them further.</summary>
    public required int Steps { get; init; }

    /// <summary>How many paths to simulate.</summary>
    public required long Paths { get; init; }

    /// <summary>Chooses the numbers; 1 if left out. On one platform a seed gives the same digits on any number of threads or replicas.</summary>
    public long? Seed { get; init; }
}

/// <summary>Cubature on Wiener space (the paper's Algorithm 2). A tree too large to sum is sampled, and then has a standard error. It takes no barrier.</summary>
public sealed record CubatureMethod : MethodSpec
{
    /// <summary>3 gives order 1 in the steps, and 5 gives order 2.</summary>
    public required int Degree { get; init; }

    /// <summary>The depth of the tree. An Asian's fixings, dividends and a curve's nodes add to it.</summary>
    public required int Steps { get; init; }

    /// <summary>γ: the steps end at T (k/n)^γ, counted back from expiry. It is 1 if left out, which makes them equal.</summary>
    public double? PartitionExponent { get; init; }
}

/// <summary>Where a simulation's normal numbers come from.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<SamplingKind>))]
public enum SamplingKind
{
    /// <summary>Sobol's points, scrambled several times over to give a standard error.</summary>
    [JsonStringEnumMemberName("sobol")]
    Sobol,

    /// <summary>Independent pseudo-random numbers.</summary>
    [JsonStringEnumMemberName("pseudoRandom")]
    PseudoRandom,
}
