using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// One backward sweep of many Europeans and digitals, each added at its expiry, which gives their discounted sum from
/// every start. It takes the forward sweep's steps in reverse, so each expiry is as accurate as it would be there.
/// </summary>
/// <param name="request">The model and its meter.</param>
/// <param name="payoffs">In order of expiry.</param>
/// <param name="mesh">From today forward, with the expiries as its dates.</param>
/// <param name="domain">The axes and the starts.</param>
internal sealed class PortfolioSolver(PricingRequest request, ExpiringPayoff[] payoffs, TimeMesh mesh, GridDomain domain) : GridSolver(request, mesh, domain)
{
    private const int TimeNodes = 6;

    /// <summary>Of one option's steps, since its errors in time mostly cancel against those of other strikes.</summary>
    private const double StepShare = 0.6;

    /// <summary>The vectors: the value, what the cut edges may have cost, and what strikes beside a wall may have.</summary>
    private const int Value = 0, EdgeCost = 1, WallCost = 2;

    protected override double ReadingOperations => 0;

    protected override int Sweeps => 2;

    public static PortfolioSolver On(PricingRequest request, ExpiringPayoff[] payoffs, GridDomain domain, double steps, Piece[] pieces) => new(
        request, payoffs, new TimeMesh(0, [.. payoffs.Select(payoff => payoff.Expiry)], [payoffs[0].Expiry], StepShare * steps, domain.MovingMesh.Of(request.Process).Dynamics.DependsOnTime ? pieces : null), domain);

    public override double[][] Derivatives(int[] levels) => throw new NotSupportedException("Scenarios with Greeks are priced one by one.");

    public override Reading[] Read(int[] levels)
    {
        var grid = Domain.GridAt(levels);
        Leg[] legs = [.. Mesh.Legs(levels[^1])];
        double[] times = [.. legs.SelectMany(leg => Enumerable.Range(1, leg.Steps).Select(step => step == leg.Steps ? leg.To : leg.From + (step * leg.Length)))];
        var due = DueAt(times, grid);
        var vectors = IsProvisional ? 1 : due.Any(lines => lines is not null && lines[WallCost].AsSpan().ContainsAnyExcept(0)) ? 3 : 2;

        using var sweep = new Sweep(grid, MovingMesh.Of(Request.Process), Direction.Backward, vectors, Request.Meter);
        var (edges, next, isUndefined) = (new TruncationBoundaries(grid, Domain), times.Length - 1, false);
        var (spread, marks) = (new double[grid.Size], new double[grid.Size]);
        AddDue();
        foreach (var leg in legs.Reverse())
            sweep.Run(new TimeMesh(leg.To, [leg.From], [], leg.Steps), 0, _ => { }, _ => AddDue());

        return [.. Domain.Starts.Select(start => grid.ReadAt(start, State!.Value, sweep[Value]) with
        {
            EdgeError = vectors > EdgeCost ? Math.Abs(grid.ValueAt(start, sweep[EdgeCost])) : 0,
            ReadingError = vectors > WallCost ? Math.Abs(grid.ValueAt(start, sweep[WallCost])) : 0,
            UndefinedMass = isUndefined ? 1 : 0,
        })];

        void AddDue()
        {
            isUndefined |= sweep.Undefined is not null;
            if (next < 0 || due[next--] is not { } lines)
                return;
            for (var vector = 0; vector < vectors; vector++)
            {
                for (int line = 0, node = 0; node < grid.Size; line++)
                {
                    for (var column = 0; column < grid.Columns; column++)
                        spread[node++] = lines[vector][State == 0 ? line : column];
                }

                if (vector == EdgeCost)
                    edges.Mark(spread, 0, marks);
                TensorPrimitives.Add(sweep[vector], vector == EdgeCost ? marks : spread, sweep[vector]);
            }
        }
    }

    /// <summary>
    /// For each step's end, what is added there along the underlying's axis, or null. A price is smooth in the root of its expiry,
    /// so one that expires inside a step is shared among the ends around it, and many expiries need no more steps than few.
    /// </summary>
    private double[][][] DueAt(double[] times, Grid grid)
    {
        var due = new double[times.Length][][];
        var roots = Array.ConvertAll(times, Math.Sqrt);

        // The first few steps from today are too rough to lean on.
        var earliest = Array.FindIndex(times, time => time >= 0.45 * payoffs[0].Expiry);
        Span<double> scales = stackalloc double[TimeNodes], weights = stackalloc double[TimeNodes];
        foreach (var payoff in payoffs)
        {
            var axis = MovingMesh.At(grid.Axes, payoff.Expiry)[State!.Value];
            var (values, wallCosts) = payoff.On(axis);
            double[][] lines = IsProvisional ? [values] : [values, payoff.TimeValues(axis, Request), wallCosts];
            var found = Array.BinarySearch(times, payoff.Expiry);
            var count = found >= 0 ? 1 : Math.Min(TimeNodes, times.Length - earliest);
            var first = found >= 0 ? found : Math.Clamp(~found - (count / 2), earliest, times.Length - count);
            Lagrange.Scales(roots.AsSpan(first, count), scales);
            Lagrange.Weights(roots.AsSpan(first, count), scales, Math.Sqrt(payoff.Expiry), weights);
            for (var k = 0; k < count; k++)
            {
                var sums = due[first + k] ??= Array.ConvertAll(lines, line => new double[line.Length]);
                for (var vector = 0; vector < lines.Length; vector++)
                    TensorPrimitives.MultiplyAdd(lines[vector], weights[k] * Request.Process.Discount(payoff.Expiry), sums[vector], sums[vector]);
            }
        }

        return due;
    }
}
