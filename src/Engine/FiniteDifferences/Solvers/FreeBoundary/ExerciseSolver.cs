using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>Solves the free-boundary problems of Americans that share a mesh, at one fineness, under the model or a bumped one.</summary>
internal sealed class ExerciseSolver(ExerciseMesh mesh, int fineness, EventDate[] dates, WorkMeter meter)
{
    /// <summary>Of the payment's terms. A time value this small is rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>The multiply-adds of the same duration as a node's factorization in a step, and as its solves for eight contracts.</summary>
    private const double FactorCost = 40, BlockCost = 60;

    private readonly double[] _nodes = mesh.Nodes(fineness);
    private readonly Leg[] _legs = mesh.Legs(fineness);

    public int Fineness => fineness;

    public MethodRun Run { get; } = new("adaptive") { Steps = mesh.Steps(fineness), Nodes = [mesh.Cells(fineness) + 1] };

    public static double Operations(ExerciseMesh mesh, int fineness, int contracts) =>
        (double)mesh.Cells(fineness) * mesh.Steps(fineness) * (FactorCost + (BlockCost * Math.Ceiling((double)contracts / LaneMath.Width)));

    /// <summary>For each intercept of the exercise payment; null where the model has no value, or exercise is on several intervals.</summary>
    public SpotReading?[] Solve(Process process, double[] intercepts)
    {
        meter.Spend(Operations(mesh, fineness, intercepts.Length));
        using var sweep = new ExerciseSweep(mesh, _nodes, process, intercepts);
        BackwardInduction.Run(sweep, _legs, dates, [sweep]);

        var (readings, first) = (new SpotReading?[intercepts.Length], mesh.SpotIndex(fineness) - SpotReading.Radius);
        Span<double> timeValues = stackalloc double[(2 * SpotReading.Radius) + 1];
        for (var i = 0; i < readings.Length; i++)
        {
            sweep.ReadTimeValues(i, first, timeValues);
            var rounding = Rounding * (Math.Abs(intercepts[i]) + Math.Abs(process.Slots[0]));
            if (sweep.IsDefined && sweep.HasOneRegion[i] && double.IsFinite(timeValues[SpotReading.Radius]))
                readings[i] = SpotReading.Of(_nodes.AsSpan(first, timeValues.Length), timeValues, rounding);
        }

        return readings;
    }
}
