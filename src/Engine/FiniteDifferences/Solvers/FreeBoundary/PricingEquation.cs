using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>Today's equation of an American's time value, which ties theta to delta and gamma wherever it is not exercised.</summary>
internal readonly struct PricingEquation(Process process, Affine payment)
{
    public double Decay(double spot, double timeValue, double slope, double gamma)
    {
        var (drift, variance) = CoefficientsAt(spot);
        var interest = process.Rate * (payment.At(spot) + timeValue);
        return interest - (drift * (payment.Slope + slope)) - (variance * gamma / 2);
    }

    /// <summary>Whether the noise outweighs the drift across a cell. If not, the equation says little of gamma.</summary>
    public bool IsDiffusive(double spot, double cell) => CoefficientsAt(spot) is var (drift, variance) && variance > Math.Abs(drift) * cell;
    public double Gamma(double spot, double timeValue, double slope, double decay) =>
        2 * (Decay(spot, timeValue, slope, 0) - decay) / CoefficientsAt(spot).Variance;

    private (double Drift, double Variance) CoefficientsAt(double spot)
    {
        var slots = spot == process.Slots[0] ? process.Slots : [spot, .. process.Slots.AsSpan(1)];
        return (process.Dynamics.Drift[0].Evaluate(slots), process.Dynamics.Covariance[0][0].Evaluate(slots));
    }
}
