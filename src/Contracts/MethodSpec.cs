using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>How to compute the prices.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(AutoMethod), "auto")]
[JsonDerivedType(typeof(AdaptiveMethod), "adaptive")]
[JsonDerivedType(typeof(ExpansionMethod), "expansion")]
[JsonDerivedType(typeof(MonteCarloMethod), "monteCarlo")]
[JsonDerivedType(typeof(EulerMethod), "euler")]
[JsonDerivedType(typeof(CubatureMethod), "cubature")]
[JsonDerivedType(typeof(ClosedFormMethod), "closedForm")]
[JsonDerivedType(typeof(HaganMethod), "hagan")]
public abstract record MethodSpec;

/// <summary>A method that chooses its own settings to meet a tolerance.</summary>
public abstract record ToleranceMethodSpec : MethodSpec
{
    /// <summary>
    /// The error allowed in each price, in the price's units. By default it is 1e-5 of the underlying's scale: its value
    /// today, or its standard deviation at expiry if that is larger, and 1 for a digital.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>
    /// Instead of <c>tolerance</c>: the error allowed in each European's implied volatility, which is what the wings need.
    /// It is Black's where the forward and the strike allow, else Bachelier's.
    /// </summary>
    public double? VolatilityTolerance { get; init; }
}

/// <summary>The default: <c>closedForm</c> for each option that has one, <c>adaptive</c> for the rest, and simulation from three states on.</summary>
public sealed record AutoMethod : ToleranceMethodSpec;

/// <summary>
/// The model's true price with an error estimate, for any model of one or two states. It chooses its own order, steps and
/// grid, and never uses a closed form. Where the tolerance is out of reach it gives its best price and <c>toleranceNotMet</c>.
/// </summary>
public sealed record AdaptiveMethod : ToleranceMethodSpec;

/// <summary>Europeans and digitals under Black–Scholes, Bachelier, CEV, and Heston by Fourier integration. A shifted CEV must have no drift.</summary>
public sealed record ClosedFormMethod : MethodSpec;

/// <summary>Hagan's 2002 approximation of SABR, for comparison. It gives no error estimate, and warns <c>haganArbitrage</c> where it implies arbitrage.</summary>
public sealed record HaganMethod : MethodSpec;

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
