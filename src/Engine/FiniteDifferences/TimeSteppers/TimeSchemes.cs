using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.TimeSteppers;

/// <summary>The one place that picks a scheme.</summary>
internal static class TimeSchemes
{
    /// <summary>
    /// On two states a banded factorization costs as much as a hundred ADI steps. It pays only where a few serve a whole
    /// solution: with constant coefficients, and payments at expiry alone.
    /// </summary>
    /// <param name="onMesh">The model as the moving mesh sees it.</param>
    /// <param name="contract">Any of those that are solved together.</param>
    public static ITimeScheme For(Process onMesh, Contract contract) =>
        contract.HasContinuousChoice || (onMesh.Dimension == 2 && !contract.IsTerminal && RunningAverage.Of(contract) is null) ? CraigSneyd.Plain
        : onMesh.Dimension == 1 || (contract.IsTerminal && !onMesh.Dynamics.DependsOnTime) ? Sdirk4.Instance
        : CraigSneyd.Extrapolated;

    /// <summary>For a second try at a contract that missed its tolerance: ADI affords grids that are too large to factor. Null if none would help.</summary>
    public static ITimeScheme? Fallback(Process process, Contract contract) =>
        process.Dimension == 2 && For(process, contract) == Sdirk4.Instance ? CraigSneyd.Extrapolated : null;
}
