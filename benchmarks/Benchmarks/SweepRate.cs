using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Benchmarks;

internal static class SweepRate
{
    private const int Steps = 100;

    /// <summary>A whole sweep's solves on a SABR grid, with its setting up and factoring counted as time but not as work.</summary>
    public static double OverPlainLoop()
    {
        var (process, meter) = (Process.Of(Strip.LongSabr.Model(1), Strip.LongSabr.Market), new WorkMeter(default) { Limit = double.PositiveInfinity });
        var grid = new GridDomain(process, [5], TimeProfile.Of(process, 5, meter), payoffStates: 1, 1e-4, requiredLevel: null).GridAt([1, 1]);
        var entries = (int)BandedLu.Entries(grid.Size, grid.Bandwidth);
        var memory = new double[entries];
        Array.Fill(memory, 0.5);

        var times = Stopwatches.Medians<double>([_ => Run(), _ => TensorPrimitives.SumOfSquares(memory)]);
        return times[1] * Steps * Sdirk4Tableau.Stages / times[0];

        double Run()
        {
            using var sweep = new Sweep(Sdirk4.Instance, grid, process, Direction.Forward, 1, meter);
            grid.AddPoint(process.Start, 1, sweep[0]);
            ForwardEquation.Run(sweep, new TimeMesh(0, [5], [], Steps), new(0, 1), _ => { });
            return sweep[0][0];
        }
    }
}
