using MathNet.Numerics.Distributions;

namespace AeWeak.Engine.Tests.Support;

/// <summary>Textbook undiscounted prices, written apart from the engine.</summary>
internal static class Exact
{
    public static double Phi(double x) => Normal.CDF(0, 1, x);

    public static double NormalCall(double mean, double deviation, double strike) =>
        ((mean - strike) * Phi((mean - strike) / deviation)) + (deviation * Normal.PDF(0, 1, (mean - strike) / deviation));

    public static double LognormalCall(double forward, double deviation, double strike)
    {
        var d = Math.Log(forward / strike) / deviation;
        return (forward * Phi(d + (deviation / 2))) - (strike * Phi(d - (deviation / 2)));
    }
}
