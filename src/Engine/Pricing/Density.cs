namespace AeWeak.Engine;

/// <summary>The law of the underlying at one time, under the pricing measure.</summary>
/// <param name="Points">In the order given, or rising if they were chosen.</param>
/// <param name="AbsorbedMass">The probability of having been absorbed at the lower bound. It is in the distribution, not in the density.</param>
/// <param name="Method">What really ran.</param>
/// <param name="Warnings">Reasons to doubt the values.</param>
public sealed record Density(IReadOnlyList<DensityPoint> Points, double AbsorbedMass, MethodRun Method, IReadOnlyList<PricingWarning> Warnings);

/// <summary>The law at one level of the underlying.</summary>
/// <param name="Level">The level.</param>
/// <param name="Density">The probability density there.</param>
/// <param name="Distribution">The probability of ending at or below it.</param>
/// <param name="DensityErrorEstimate">How far the density may be from the true one.</param>
/// <param name="DistributionErrorEstimate">How far the distribution may be from the true one.</param>
public sealed record DensityPoint(double Level, double Density, double Distribution, double DensityErrorEstimate, double DistributionErrorEstimate);
