using System.Text.Json.Serialization;

namespace AeWeak.Contracts;

/// <summary>How the underlying moves. In each built-in model the spot drifts at the rate less the dividend yield.</summary>
[JsonPolymorphic(TypeDiscriminatorPropertyName = "type")]
[JsonDerivedType(typeof(BlackScholesModel), "blackScholes")]
[JsonDerivedType(typeof(BachelierModel), "bachelier")]
[JsonDerivedType(typeof(CevModel), "cev")]
[JsonDerivedType(typeof(SabrModel), "sabr")]
[JsonDerivedType(typeof(HestonModel), "heston")]
[JsonDerivedType(typeof(CustomModel), "custom")]
[JsonDerivedType(typeof(LocalVolatilityModel), "localVolatility")]
[JsonDerivedType(typeof(StochasticLocalVolatilityModel), "stochasticLocalVolatility")]
public abstract record ModelSpec;

/// <summary>Black–Scholes: the noise is σ S dW.</summary>
public sealed record BlackScholesModel : ModelSpec
{
    /// <summary>Suits a spot of 100.</summary>
    public static BlackScholesModel Example { get; } = new() { Sigma = 0.2 };

    /// <summary>The lognormal volatility; 0.2 is 20%.</summary>
    public required double Sigma { get; init; }
}

/// <summary>Bachelier: the noise is σ dW, and the underlying has no bound.</summary>
public sealed record BachelierModel : ModelSpec
{
    /// <summary>Suits a spot of 100.</summary>
    public static BachelierModel Example { get; } = new() { Sigma = 20 };

    /// <summary>The normal volatility, in the underlying's units.</summary>
    public required double Sigma { get; init; }
}

/// <summary>Constant elasticity of variance: the noise is σ (S + shift)^β dW, absorbed at −shift.</summary>
public sealed record CevModel : ModelSpec
{
    /// <summary>The paper's local volatility example, for a spot of 100.</summary>
    public static CevModel Example { get; } = new() { Sigma = 4, Beta = 0.5 };

    /// <summary>The scale of the noise. Without a shift, today's lognormal volatility is σ S^(β − 1).</summary>
    public required double Sigma { get; init; }

    /// <summary>The elasticity: 0 is normal and 1 is lognormal.</summary>
    public required double Beta { get; init; }

    /// <summary>Moves the bound from zero to minus this; 0 if left out.</summary>
    public double? Shift { get; init; }
}

/// <summary>SABR: the noise is a (S + shift)^β dW, with da = ν a dZ. It is absorbed at −shift for β between 0 and 1, and has no bound for β = 0.</summary>
public sealed record SabrModel : ModelSpec
{
    /// <summary>The paper's stochastic volatility example, for a spot of 100.</summary>
    public static SabrModel Example { get; } = new() { Alpha = 0.3, Beta = 1, Nu = 0.1, Rho = -0.5 };

    /// <summary>Today's volatility a.</summary>
    public required double Alpha { get; init; }

    /// <summary>The elasticity: 0 is normal and 1 is lognormal.</summary>
    public required double Beta { get; init; }

    /// <summary>The volatility of the volatility.</summary>
    public required double Nu { get; init; }

    /// <summary>The correlation of W and Z.</summary>
    public required double Rho { get; init; }

    /// <summary>Moves the bound from zero to minus this; 0 if left out.</summary>
    public double? Shift { get; init; }
}

/// <summary>Heston: the noise is √v S dW, with dv = κ (θ − v) dt + ξ √v dZ.</summary>
public sealed record HestonModel : ModelSpec
{
    /// <summary>Suits a spot of 100.</summary>
    public static HestonModel Example { get; } = new() { V0 = 0.09, Kappa = 0.5, Theta = 0.09, Xi = 0.08, Rho = -0.5 };

    /// <summary>Today's variance; 0.04 is a volatility of 20%.</summary>
    public required double V0 { get; init; }

    /// <summary>The speed of mean reversion, a year.</summary>
    public required double Kappa { get; init; }

    /// <summary>The long-run variance.</summary>
    public required double Theta { get; init; }

    /// <summary>The volatility of the variance.</summary>
    public required double Xi { get; init; }

    /// <summary>The correlation of W and Z.</summary>
    public required double Rho { get; init; }
}
