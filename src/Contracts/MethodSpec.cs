using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>How to compute the prices.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(ExpansionMethod), "expansion")]
public abstract record MethodSpec;

/// <summary>The operator of Takahashi and Yamada (2016) exactly as they define it, for models of one or two states. It gives no error estimate.</summary>
public sealed record ExpansionMethod : MethodSpec
{
    /// <summary>The order m of the weight; 0 is the Gaussian proxy alone.</summary>
    public required int Order { get; init; }

    /// <summary>The number n of time steps.</summary>
    public required int Steps { get; init; }

    /// <summary>γ: the steps end at T (k/n)^γ, counted back from expiry. It is 1 if left out, which makes them equal.</summary>
    public double? PartitionExponent { get; init; }

    /// <summary>k, which is 0, 1 or 2: the drift counts as order ε^k where the noise is of order ε. It is 1 if left out.</summary>
    public int? DriftScaling { get; init; }
}
