namespace AeWeak.Engine;

/// <summary>
/// One step's transition density: with y = mean + L z, the standard normal density of z times the sum of all terms.
/// </summary>
/// <param name="Coordinates">The states, or <c>log(state)</c> where the logarithm removes a state from every coefficient.</param>
/// <param name="Start">Today's state, in those coordinates.</param>
/// <param name="Mean">The mean of the Gaussian proxy.</param>
/// <param name="Covariance">Its covariance.</param>
/// <param name="CholeskyFactor">The lower triangular L with L Lᵀ equal to the covariance.</param>
/// <param name="Orders">The terms of each order, from 0.</param>
public sealed record StepWeights(
    IReadOnlyList<string> Coordinates,
    IReadOnlyList<double> Start,
    IReadOnlyList<double> Mean,
    IReadOnlyList<IReadOnlyList<double>> Covariance,
    IReadOnlyList<IReadOnlyList<double>> CholeskyFactor,
    IReadOnlyList<IReadOnlyList<HermiteTerm>> Orders);

/// <summary>A coefficient times the product over i of the probabilists' Hermite polynomial of degree <c>Degrees[i]</c> in z_i.</summary>
/// <param name="Degrees">One for each coordinate.</param>
/// <param name="Coefficient">The factor.</param>
public sealed record HermiteTerm(IReadOnlyList<int> Degrees, double Coefficient);
