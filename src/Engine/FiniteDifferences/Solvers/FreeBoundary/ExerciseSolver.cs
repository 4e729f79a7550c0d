using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>Solves the free-boundary problems of Americans that share a mesh, at one fineness, under the model and its bumps.</summary>
internal sealed class ExerciseSolver(ExerciseMesh mesh, int fineness, EventDate[] dates, WorkMeter meter)
{
    /// <summary>Of the payment's terms. A time value this small is rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>The multiply-adds of the same duration as a node's factorization in a step, and as its solves for eight contracts.</summary>
    private const double FactorCost = 40, BlockCost = 60;

    /// <summary>The same for a bump's solves, which are linear and share the factorization.</summary>
    private const double BumpCost = 40;

    private readonly double[] _nodes = mesh.Nodes(fineness);
    private readonly Leg[] _legs = mesh.Legs(fineness);

    public int Fineness => fineness;

    public MethodRun Run { get; } = new("adaptive") { Steps = mesh.Steps(fineness), Nodes = [mesh.Cells(fineness) + 1] };

    public static double Operations(ExerciseMesh mesh, int fineness, int contracts, int bumps)
    {
        var blocks = Math.Ceiling((double)contracts / LaneMath.Width);
        return (double)mesh.Cells(fineness) * mesh.Steps(fineness) * (FactorCost + (blocks * (BlockCost + (bumps * BumpCost))));
    }

    /// <summary>For each intercept of the exercise payment; null where the model has no value.</summary>
    public SpotReading?[] Solve(Process process, Process[] bumped, double[] intercepts)
    {
        meter.Spend(Operations(mesh, fineness, intercepts.Length, bumped.Length));
        using var sweep = new ExerciseSweep(mesh, _nodes, [process, .. bumped], intercepts);
        BackwardInduction.Run(sweep, _legs, dates, [sweep]);

        var (readings, first) = (new SpotReading?[intercepts.Length], mesh.SpotIndex(fineness) - SpotReading.Radius);
        Span<double> timeValues = stackalloc double[(2 * SpotReading.Radius) + 1];
        for (var i = 0; i < readings.Length; i++)
        {
            sweep.Values[0].ReadTimeValues(i, first, timeValues);
            var (timeValue, rounding) = (timeValues[SpotReading.Radius], Rounding * (Math.Abs(intercepts[i]) + Math.Abs(process.Slots[0])));
            if (!(sweep.Values[0].Generator.IsDefined && double.IsFinite(timeValue)))
                continue;
            var changes = new double[bumped.Length];
            for (var bump = 0; bump < changes.Length; bump++)
            {
                var values = sweep.Values[1 + bump];
                values.ReadTimeValues(i, mesh.SpotIndex(fineness), changes.AsSpan(bump, 1));
                changes[bump] = !values.Generator.IsDefined ? double.NaN : timeValue > rounding ? changes[bump] - timeValue : 0;
            }

            PricingEquation? equation = process.IsBumped ? new(process, new Affine(Intercept: intercepts[i], Slope: mesh.Sign)) : null;
            var reading = SpotReading.Of(_nodes.AsSpan(first, timeValues.Length), timeValues, rounding, equation);
            readings[i] = reading with { Changes = changes, HasTwoBoundaries = sweep.HasTwoBoundaries[i], HasOneRegion = sweep.HasOneRegion[i] };
        }

        return readings;
    }
}
