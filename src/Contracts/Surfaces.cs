namespace AeWeak.Contracts;

/// <summary>Quotes to fit a surface to. The answer of <c>/v1/quotes</c> may be sent as it stands.</summary>
public sealed record SurfaceRequest
{
    /// <summary>As for a calibration: put-call parity gives the rates and the forwards that this leaves out.</summary>
    public MarketSpec? Market { get; init; }

    /// <summary>Prices or Black's volatilities. Their strikes may differ from expiry to expiry, and a contract may be quoted twice.</summary>
    public required IReadOnlyList<Quote> Quotes { get; init; }

    /// <summary>As for a calibration: Americans are fitted less their premium for early exercise.</summary>
    public QuoteExercise? Exercise { get; init; }

    /// <summary>Of any quotes by delta.</summary>
    public QuoteConventions? Conventions { get; init; }

    /// <summary>Ignored, so that the whole answer of <c>/v1/quotes</c> may be sent.</summary>
    public IReadOnlyList<SkippedRow>? Skipped { get; init; }

    /// <summary>Ignored, as <c>skipped</c> is.</summary>
    public IReadOnlyList<QuoteColumn>? Columns { get; init; }

    /// <summary>Ignored, as <c>skipped</c> is.</summary>
    public IReadOnlyList<Warning>? Warnings { get; init; }
}

/// <summary>A fitted surface, and how well it fits.</summary>
public sealed record SurfaceResponse
{
    /// <summary>To keep, and to send back in a model.</summary>
    public required Surface Surface { get; init; }

    /// <summary>The market that the fit used, with any rates and forwards that it implied; ready for <c>/v1/prices</c>.</summary>
    public required MarketSpec Market { get; init; }

    /// <summary>The share of the quotes used whose price lies within bid and ask, if any have both.</summary>
    public double? InsideSpread { get; init; }

    /// <summary>One for each quote that was used, in the request's order.</summary>
    public required IReadOnlyList<QuoteResidual> Residuals { get; init; }

    /// <summary>Each quote that was not.</summary>
    public required IReadOnlyList<UnusedQuote> SetAside { get; init; }

    /// <summary>The set of codes is open.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>Milliseconds spent computing, without JSON or waiting.</summary>
    public required double ElapsedMs { get; init; }

    /// <summary>On one platform, the same request and version give the same digits.</summary>
    public required string EngineVersion { get; init; }
}

/// <summary>A surface's fit under the larger limits of a job. Its result is the answer of <c>/v1/surfaces</c>.</summary>
public sealed record SurfaceJobRequest : JobRequest
{
    /// <summary>As for <c>/v1/surfaces</c>.</summary>
    public required SurfaceRequest Request { get; init; }
}

/// <summary>Prices of all strikes and expiries, held as the local volatility that gives them. It means the same in every later release.</summary>
public sealed record Surface
{
    /// <summary>Made up, for a spot of 100.</summary>
    public static Surface Example { get; } = new()
    {
        Version = 1,
        Market = new() { Spot = 100 },
        Slices =
        [
            new() { Expiry = 0.5, Levels = [50, 75, 100, 125, 160], LocalVolatilities = [0.45, 0.32, 0.2, 0.15, 0.16] },
            new() { Expiry = 10, Levels = [30, 65, 100, 140, 220], LocalVolatilities = [0.42, 0.3, 0.22, 0.18, 0.18] },
        ],
    };

    /// <summary>Of this format: 1.</summary>
    public required int Version { get; init; }

    /// <summary>That of its fit, with its date.</summary>
    public required MarketSpec Market { get; init; }

    /// <summary>In order of expiry. Past the last, the local volatility stays as it is there.</summary>
    public required IReadOnlyList<SliceSpec> Slices { get; init; }
}

/// <summary>The local volatility from the expiry before until one expiry.</summary>
public sealed record SliceSpec
{
    /// <summary>Years from the day of the surface's market.</summary>
    public required double Expiry { get; init; }

    /// <summary>Of the underlying, rising.</summary>
    public required IReadOnlyList<double> Levels { get; init; }

    /// <summary>At each level. Their logarithm is a cubic spline in the level's logarithm, with no slope at its ends and flat beyond them.</summary>
    public required IReadOnlyList<double> LocalVolatilities { get; init; }
}

/// <summary>Dupire's diffusion: the noise is σ(t, S) S dW, with a surface's local volatility.</summary>
public sealed record LocalVolatilityModel : ModelSpec
{
    /// <summary>Suits a spot of 100.</summary>
    public static LocalVolatilityModel Example { get; } = new() { Surface = Surface.Example };

    /// <summary>From <c>/v1/surfaces</c>.</summary>
    public required Surface Surface { get; init; }
}

/// <summary>A model of two states whose spot's noise is multiplied by a leverage L(t, S), so that it gives a surface's prices.</summary>
public sealed record StochasticLocalVolatilityModel : ModelSpec
{
    /// <summary>Suits a spot of 100.</summary>
    public static StochasticLocalVolatilityModel Example { get; } = new() { Surface = Surface.Example, Base = HestonModel.Example };

    /// <summary>From <c>/v1/surfaces</c>.</summary>
    public required Surface Surface { get; init; }

    /// <summary>Any model of two states whose first is the underlying, and drifts at the rate less the yield.</summary>
    public required ModelSpec Base { get; init; }
}
