using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>States from which one backward sweep reads the same claim. The ladder then has a reading for each of them.</summary>
/// <param name="States">Each within the walls.</param>
/// <param name="Aims">The error allowed at each, in the rung's money.</param>
/// <param name="Size">Of the claim's payoff, which sets its rounding.</param>
internal sealed record Starts(double[][] States, double[] Aims, double Size)
{
    /// <summary>Builds the sweep from its axes, a European's steps and the time profile; null for an option's usual one.</summary>
    public Func<GridDomain, double, Piece[], GridSolver>? RungOn { get; init; }

    /// <summary>How many levels to start below an option's: the errors of many strikes mostly cancel in their sum.</summary>
    public int Coarsenings => RungOn is null ? 0 : 2;
}
