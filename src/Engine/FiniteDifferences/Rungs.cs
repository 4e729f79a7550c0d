using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.FiniteDifferences.Solvers.Averages;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>Chooses the sweep that values some options.</summary>
internal static class Rungs
{
    /// <summary>The options are in order of expiry, and one with events comes alone. The steps are those that a European would take.</summary>
    public static GridSolver For(PricingRequest request, Option[] options, GridDomain domain, double steps, Piece[] pieces, GridValue[]? leaks)
    {
        // Nodes that follow the curves see no knots, but theta, which ages the curves, does.
        var varying = domain.MovingMesh.Of(request.Process).Dynamics.DependsOnTime || (request.WantsGreeks && request.Process.Curves is not null) ? pieces : null;

        return options[0] switch
        {
            AsianOption asian => new AverageSolver(request, asian, domain, steps, varying),
            PathOption product => new BackwardSolver(request, product, BackwardSolver.MeshFor(request.Process, product, steps, varying), domain),
            _ => new ForwardSolver(request, options, ForwardSolver.MeshFor(request.Process, options, steps, varying), domain, leaks),
        };
    }
}
