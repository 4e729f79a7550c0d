using AeWeak.Engine.Models;

namespace AeWeak.Engine.Valuations;

/// <summary>A discount factor, with its logarithm's derivatives by time and by the rate.</summary>
internal readonly record struct DiscountFactor(double Value, double LogByTime, double LogByRate)
{
    public static DiscountFactor To(Process process, double time) => new(process.Discount(time), process.ZeroRate(time), -time);

    public static DiscountFactor operator /(DiscountFactor later, DiscountFactor earlier) =>
        new(later.Value / earlier.Value, later.LogByTime - earlier.LogByTime, later.LogByRate - earlier.LogByRate);

    public double LogBy(RiskFactor factor) => factor == RiskFactor.Rate ? LogByRate : factor == RiskFactor.Time ? LogByTime : 0;
}
