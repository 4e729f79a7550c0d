using AeWeak.Engine.Models;
using MathNet.Numerics.Integration;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Takes the drift out of dS = μ(t) S dt + σ S^β dW. With G the growth, the forward to an expiry T is driftless with the
/// volatility σ (G(T) / G(t))^(1 − β), so only that volatility's mean square matters.
/// </summary>
/// <param name="VolatilityFactor">The root mean square of the forward's volatility, over σ.</param>
/// <param name="LogByExpiry">The derivative of the logarithm of the deviation, which is the factor times σ√T, as every date moves away.</param>
/// <param name="LogByDrift">The same by a parallel move of μ.</param>
/// <param name="LogByBeta">The same by β.</param>
internal readonly record struct Carry(double VolatilityFactor, double LogByExpiry, double LogByDrift, double LogByBeta)
{
    private static readonly GaussLegendreRule Gauss = new(0, 1, 12);

    public static Carry Of(Process process, double beta, double expiry) =>
        process.Curves is null ? Steady(process.Carry(expiry), beta, expiry - process.Today) : Along(process, beta, expiry);

    private static Carry Steady(double drift, double beta, double time)
    {
        var exponent = 2 * drift * (1 - beta) * time;
        var share = ExpRemainder(-Math.Abs(exponent)) / ExpSlope(-Math.Abs(exponent));

        // The time left to expiry, averaged by the variance.
        var meanWait = time * (exponent > 0 ? share : 1 - share);
        var factor = Math.Exp(Math.Max(exponent, 0) / 2) * Math.Sqrt(ExpSlope(-Math.Abs(exponent)));
        return new(factor, 0.5 / (time * ExpSlope(-exponent)), meanWait * (1 - beta), -meanWait * drift);
    }

    /// <summary>Between knots the variance is the exponential of a parabola, which Gauss's rule gives to rounding on short panels.</summary>
    private static Carry Along(Process process, double beta, double expiry)
    {
        var (curves, power, today) = (process.Curves!, 2 * (1 - beta), process.Today);
        var (whole, lastRollDown) = (LogGrowth(expiry), curves.RollDown(expiry));
        double variance = 0, wait = 0, growth = 0, rollDown = 0, from = today;
        foreach (var to in curves.Knots.Where(knot => knot > today && knot < expiry).Order().Append(expiry))
        {
            var middle = LogGrowth((from + to) / 2);
            var panels = 1 + (int)Math.Min(power * (Math.Abs(LogGrowth(to) - middle) + Math.Abs(middle - LogGrowth(from))), 1000);
            for (var point = 0; point < panels * Gauss.Order; point++)
            {
                var time = double.Lerp(from, to, ((point / Gauss.Order) + Gauss.GetAbscissa(point % Gauss.Order)) / panels);
                var left = whole - LogGrowth(time);
                var part = Math.Exp(power * left) * Gauss.GetWeight(point % Gauss.Order) * (to - from) / panels;
                (variance, wait, growth) = (variance + part, wait + (part * (expiry - time)), growth + (part * left));
                rollDown += part * (lastRollDown - curves.RollDown(time));
            }

            from = to;
        }

        var logByExpiry = (Math.Exp(power * whole) + (power * rollDown)) / (2 * variance);
        return new(Math.Sqrt(variance / (expiry - today)), logByExpiry, (1 - beta) * wait / variance, -growth / variance);

        double LogGrowth(double time) => process.Carry(time) * (time - today);
    }
}
