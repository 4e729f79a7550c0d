using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>The domain and the time steps with which a solver sets out.</summary>
/// <param name="Domain">The axes.</param>
/// <param name="Scheme">In time.</param>
/// <param name="Steps">Those that a European would take at level 0.</param>
/// <param name="Pieces">The time profile.</param>
internal sealed record GridPlan(GridDomain Domain, ITimeScheme Scheme, double Steps, Piece[] Pieces)
{
    /// <summary>The least error allowed in any value; 0 if the values are not in one money.</summary>
    public double Target { get; init; }

    /// <summary>The pieces if the coefficients vary on the moving mesh. A mesh that follows the curves sees no knots, but theta does.</summary>
    public Piece[]? VaryingPieces(PricingRequest request) =>
        Domain.MovingMesh.Of(request.Process).Dynamics.DependsOnTime || (request.WantsGreeks && request.Process.Curves is not null) ? Pieces : null;

    /// <summary>From today through the dates on which the forward equation is read.</summary>
    public TimeMesh ForwardMesh(PricingRequest request, double[] dates, IEnumerable<double> stops, double steps) => Scheme.GradesSteps
        ? TimeMesh.FromKinks(0, dates, [], stops, steps, VaryingPieces(request), Grading.AtStart)
        : new TimeMesh(0, dates, stops, steps, VaryingPieces(request));
}
