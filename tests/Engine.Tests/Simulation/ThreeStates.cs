using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace AeWeak.Engine.Tests.Simulation;

/// <summary>Models of three states whose prices are known from fewer.</summary>
internal static class ThreeStates
{
    /// <summary>The geometric mean of three lognormal states is lognormal. Its variance is (0.29 + 2 · 0.5 · 0.26) / 9.</summary>
    public static readonly double BasketVolatility = Math.Sqrt(0.55 / 9), BasketYield = (0.29 / 6) - (0.55 / 18);

    public static Sde Basket { get; } = Sde.Parse(new SdeDefinition(
    [
        new("A", "(r - q) * A", ["0.2 * A", "0", "0"]),
        new("B", "(r - q) * B", ["0", "0.3 * B", "0"]) { Initial = 100 },
        new("C", "(r - q) * C", ["0", "0", "0.4 * C"]) { Initial = 100 },
    ])
    {
        Correlation = [[1, 0.5, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 1]],
        Underlying = "(A * B * C)^(1/3)",
    });

    public static Sde Idle(string noise, string varianceDrift = "0", string varianceNoise = "1", double v0 = 0, double rho = 0) => Sde.Parse(new SdeDefinition(
    [
        new("S", "(r - q) * S", [noise, "0", "0"]),
        new("v", varianceDrift, ["0", varianceNoise, "0"]) { Initial = v0, LowerBound = v0 > 0 ? 0 : null },
        new("idle", "0", ["0", "0", "1"]) { Initial = 0 },
    ])
    {
        Correlation = [[1, rho, 0], [rho, 1, 0], [0, 0, 1]],
    });

    /// <summary>Undiscounted, from a spot of 100, by integrating the payoff against the density that reflection gives.</summary>
    public static double LognormalBarrier(double volatility, double carry, Right right, double strike, double expiry, BarrierKind kind, double level)
    {
        var (mean, deviation, barrier) = ((carry - (volatility * volatility / 2)) * expiry, volatility * Math.Sqrt(expiry), Math.Log(level / 100));
        double[] ends = [.. new[] { -10 * deviation, barrier, Math.Log(strike / 100), 10 * deviation }.Order()];
        return ends.Zip(ends.Skip(1), (from, to) => Integrate.GaussLegendre(Integrand, from, to, 64)).Sum();

        double Integrand(double x)
        {
            var hit = Math.Min(Math.Exp(-2 * barrier * (barrier - x) / (deviation * deviation)), 1);
            var payoff = Math.Max((right == Right.Call ? 1 : -1) * ((100 * Math.Exp(x)) - strike), 0);
            return Normal.PDF(mean, deviation, x) * payoff * (kind is BarrierKind.DownAndIn or BarrierKind.UpAndIn ? hit : 1 - hit);
        }
    }
}
