using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// One backward sweep from a product's expiry, with its event between steps. An event that may happen at any time is
/// allowed after each step, and then after each half step, and the two are extrapolated.
/// </summary>
internal sealed class BackwardSolver(PricingRequest request, PathOption option, TimeMesh mesh, GridDomain domain) : GridSolver(request, mesh, domain)
{
    public override double TimeOrder => IsAnytime ? 1.5 : base.TimeOrder;

    public override bool ChecksSlope => Request.Process is { Dimension: 2, Dynamics.IsPlain: true } || Domain.Starts.Length > 1;

    protected override double ReadingOperations => Sweeps * PayoffSmoother.OperationsPerNode / 10;

    protected override int Sweeps => IsAnytime ? 4 : 2;

    private bool IsAnytime => option.EventTimes is null;

    /// <summary>The steps are those that a European would take. An event at any time needs more, as its order is lower.</summary>
    public static TimeMesh MeshFor(Process process, PathOption option, double steps, Piece[]? pieces)
    {
        double[] events = [.. (option.EventTimes ?? []).Union(process.DividendTimes).Where(time => time > 0 && time < option.Expiry).OrderDescending()];
        return new TimeMesh(option.Expiry, [.. events, 0], events, option.EventTimes is null ? 2 * steps : steps, pieces);
    }

    public override Reading[] Read(int[] levels)
    {
        var grid = Domain.GridAt(levels);
        var payoff = Payoff(grid);
        var readings = Read(grid, payoff, Mesh, levels[^1], IsProvisional ? 1 : 2);
        return !IsAnytime ? readings
            : [.. Read(grid, payoff, Mesh.Halved(), levels[^1], 1).Zip(readings, (fine, coarse) => coarse with { Value = (2 * fine.Value) - coarse.Value, Slope = (2 * fine.Slope) - coarse.Slope })];
    }

    public override double[][] Derivatives(int[] levels)
    {
        var grid = Domain.GridAt(levels);
        var bumpedModels = new BumpedModels(Request, MovingMesh, grid, option.Expiry);
        return [Extrapolated(steps => Derivatives(grid, bumpedModels, steps, levels[^1]))];
    }

    private double[] Extrapolated(Func<TimeMesh, double[]> on) => IsAnytime ? [.. on(Mesh.Halved()).Zip(on(Mesh), (fine, coarse) => (2 * fine) - coarse)] : on(Mesh);

    /// <summary>From each start. The vectors are the value; what it holds of the cut edges; and, if there is one, the chance of ending where the model has no value.</summary>
    private Reading[] Read(Grid grid, double[] payoff, TimeMesh steps, int level, int vectors)
    {
        using var sweep = new Sweep(grid, MovingMesh.Of(Request.Process), Direction.Backward, vectors, Request.Meter);
        sweep.Prepare(option.Expiry * (1 - 1e-9));
        if (vectors > 1)
        {
            if (vectors == 2 && sweep.Undefined is not null)
                return Read(grid, payoff, steps, level, 3);
            new TruncationBoundaries(grid, Domain).Mark(payoff, Request.Scales.Deviation(option.Expiry) / 2, sweep[1]);
            foreach (var node in sweep.Undefined ?? [])
                sweep[2][node] = 1;
        }

        Run(sweep, grid, payoff, steps, level, tangents: []);
        return Array.ConvertAll(Domain.Starts, start => (ChecksSlope ? grid.ReadAt(start, State!.Value, sweep[0]) : new() { Value = grid.ValueAt(start, sweep[0]) }) with
        {
            EdgeError = vectors > 1 ? Math.Abs(grid.ValueAt(start, sweep[1])) : 0,
            UndefinedMass = vectors > 2 ? Math.Abs(grid.ValueAt(start, sweep[2])) : 0,
        });
    }

    private double[] Derivatives(Grid grid, BumpedModels bumpedModels, TimeMesh steps, int level)
    {
        var (process, count) = (Request.Process, Request.RiskFactors.Count);
        using var sweep = new Sweep(grid, MovingMesh.Of(process), Direction.Backward, 1 + count, Request.Meter, bumpedModels.OfCoefficients);
        Run(sweep, grid, Payoff(grid), steps, level, bumpedModels.OfCoefficients);
        sweep.AddRate(0, 0, 1 + RiskFactors.Time, -1);

        var weights = WeightsToday(grid);
        double[] slopes = [.. Enumerable.Range(0, process.Dimension).Select(state => TensorPrimitives.Dot(WeightsToday(grid, state, 1), sweep[0]))];
        double[] derivatives = [.. Enumerable.Range(1, count).Select(vector => TensorPrimitives.Dot(weights, sweep[vector])), TensorPrimitives.Dot(WeightsToday(grid, 0, 2), sweep[0])];
        for (var state = 0; state < slopes.Length; state++)
        {
            derivatives[Request.RiskFactors.OfState(state)] += slopes[state];
            derivatives[RiskFactors.Time] -= MovingMesh.Speed(state, process.Slots[state]) * slopes[state];
        }

        // Nodes that follow a bumped bound would take the product's own levels along.
        foreach (var (index, tangent) in bumpedModels.OfCoefficients.Index())
        {
            if (bumpedModels.MovesAJump(tangent) || !tangent.Axes.SequenceEqual(grid.Axes) || sweep.UndefinedIn(index)?.Count > (sweep.Undefined?.Count ?? 0))
                derivatives[tangent.Vector - 1] = double.NaN;
        }

        return derivatives;
    }

    /// <summary>It holds the underlying alone, so one line of nodes serves for all.</summary>
    private double[] Payoff(Grid grid)
    {
        var axes = MovingMesh.At(grid.Axes, option.Expiry);
        var values = ForwardSolver.Sample(option.PayoffIn(Request.Process.Shape), Request.Process, option.Expiry, State == 0 ? axes[..1] : axes, Request.Meter);
        return values.Length == grid.Size ? values : [.. values.SelectMany(value => Enumerable.Repeat(value, grid.Columns))];
    }

    /// <summary>Going back, an event at a dividend's time comes first, and so sees the spot after the drop.</summary>
    private void Run(Sweep sweep, Grid grid, double[] payoff, TimeMesh steps, int level, Tangent[] tangents)
    {
        payoff.CopyTo(sweep[0]);
        var events = new GridEvent(option, Request.Process, grid, MovingMesh, sweep, tangents);
        var dividends = new DividendDrop(Request.Process.Dividends, grid, MovingMesh, Direction.Backward, Request.Meter) { Walls = State == 0 ? option.Walls : default };
        Pay(option.Expiry);
        sweep.Run(steps, level, date => OnDate(steps.Dates[date]), IsAnytime ? events.Apply : null);

        void OnDate(double time)
        {
            if (option.EventTimes?.AsSpan().BinarySearch(time) >= 0)
                events.Apply(time);
            Pay(time);
        }

        void Pay(double time)
        {
            if (dividends.Apply(sweep, time) && IsAnytime)
                events.ApplyBeforeJump(time);
        }
    }
}
