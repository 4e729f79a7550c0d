using static AeWeak.Engine.Analytic.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Takes the drift μ out of dS = μ S dt + σ S^β dW. The forward to an expiry T is driftless with the volatility
/// σ exp(μ (1 − β) (T − t)), so only that volatility's mean square matters.
/// </summary>
internal readonly struct Carry(double drift, double beta, double expiry)
{
    private readonly double _exponent = 2 * drift * (1 - beta) * expiry;

    /// <summary>The root mean square of the forward's volatility, over σ.</summary>
    public double VolatilityFactor => Math.Exp(Math.Max(_exponent, 0) / 2) * Math.Sqrt(ExpSlope(-Math.Abs(_exponent)));

    /// <summary>The derivative of the logarithm of the deviation, which is the factor times σ√T.</summary>
    public double LogByExpiry => 0.5 / (expiry * ExpSlope(-_exponent));

    /// <inheritdoc cref="LogByExpiry"/>
    public double LogByDrift => MeanWait * (1 - beta);

    /// <inheritdoc cref="LogByExpiry"/>
    public double LogByBeta => -MeanWait * drift;

    /// <summary>The time left to expiry, averaged by the variance.</summary>
    private double MeanWait
    {
        get
        {
            var share = ExpRemainder(-Math.Abs(_exponent)) / ExpSlope(-Math.Abs(_exponent));
            return expiry * (_exponent > 0 ? share : 1 - share);
        }
    }
}
