using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.TimeSteppers;

/// <summary>The one place that picks a scheme.</summary>
internal static class TimeSchemes
{
    /// <summary>ADI ends a step on each expiry. Past so many, a scheme that reads them from inside its steps is cheaper.</summary>
    private const int MostExpiriesOfAdi = 100;

    /// <summary>
    /// In the order in which to try them. On two states a banded factorization costs as much as a hundred ADI steps, so it is
    /// affordable only where a few serve a whole solution. There it settles sharp ridges that a short attempt by ADI does not,
    /// and a long attempt by ADI then affords grids that are too large to factor.
    /// </summary>
    /// <param name="onMesh">The model as the moving mesh sees it.</param>
    /// <param name="contract">Any of those that are solved together.</param>
    /// <param name="expiries">How many they have.</param>
    /// <param name="explodes">Whether the drift is so strong that splitting it would be unstable.</param>
    public static ITimeScheme[] For(Process onMesh, Contract contract, int expiries, bool explodes) =>
        contract.HasContinuousChoice ? [CraigSneyd.Plain]
        : onMesh.Dimension == 1 ? [Sdirk4.Instance]
        : RunningAverage.Of(contract) is not null ? [CraigSneyd.Extrapolated]
        : !contract.IsTerminal || onMesh.Dynamics.DependsOnTime ? [CraigSneyd.Plain]
        : explodes || expiries > MostExpiriesOfAdi ? [Sdirk4.Instance]
        : [CraigSneyd.Plain, Sdirk4.Instance, CraigSneyd.Plain];
}
