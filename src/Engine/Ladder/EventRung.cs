using System.Numerics.Tensors;
using AeWeak.Engine.Grids;
using AeWeak.Engine.Models;
using AeWeak.Engine.Sensitivities;

namespace AeWeak.Engine.Ladder;

/// <summary>
/// One backward sweep from a product's expiry, with its event between steps. An event that may happen at any time is
/// allowed after each step, and then after each half step, and the two are extrapolated.
/// </summary>
internal sealed class EventRung(PricingRequest request, PathOption option, TimeMesh mesh, GridDomain domain) : Rung(request, mesh, domain)
{
    public override double TimeOrder => IsAnytime ? 1.5 : base.TimeOrder;

    protected override double ReadingOperations => Sweeps * PayoffSampler.OperationsPerNode / 10;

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
        var values = Extrapolated(steps => Value(grid, steps, levels[^1]));
        return [.. values.Chunk(3).Select(own => new Reading(own[0], 0, 0, Math.Abs(own[1]), Math.Abs(own[2]), null))];
    }

    public override double[][] Derivatives(int[] levels)
    {
        var grid = Domain.GridAt(levels);
        var variations = new Variations(Request, Frame, grid, option.Expiry);
        return [Extrapolated(steps => Derivatives(grid, variations, steps, levels[^1]))];
    }

    private double[] Extrapolated(Func<TimeMesh, double[]> on) => IsAnytime ? [.. on(Mesh.Halved()).Zip(on(Mesh), (fine, coarse) => (2 * fine) - coarse)] : on(Mesh);

    /// <summary>From each start: the value; what it holds of the cut edges; and the chance of ending where the model has no value.</summary>
    private double[] Value(Grid grid, TimeMesh steps, int level)
    {
        using var sweep = new Sweep(grid, Frame.Of(Request.Process), Direction.Backward, 3, Request.Meter);
        sweep.Prepare(option.Expiry * (1 - 1e-9));
        var payoff = Payoff(grid);
        new Edges(grid, Domain).Mark(payoff, Request.Scales.Deviation(option.Expiry) / 2, sweep[1]);
        foreach (var node in sweep.Undefined ?? [])
            sweep[2][node] = 1;
        Run(sweep, grid, payoff, steps, level, tangents: []);
        return [.. Domain.Starts.SelectMany(start => Enumerable.Range(0, 3).Select(vector => grid.ValueAt(start, sweep[vector])))];
    }

    private double[] Derivatives(Grid grid, Variations variations, TimeMesh steps, int level)
    {
        var (process, count) = (Request.Process, Request.Moves.Count);
        using var sweep = new Sweep(grid, Frame.Of(process), Direction.Backward, 1 + count, Request.Meter, variations.OfCoefficients);
        Run(sweep, grid, Payoff(grid), steps, level, variations.OfCoefficients);
        sweep.AddRate(0, 0, 1 + Moves.Time, -1);

        var weights = WeightsToday(grid);
        double[] slopes = [.. Enumerable.Range(0, process.Dimension).Select(state => TensorPrimitives.Dot(WeightsToday(grid, state, 1), sweep[0]))];
        double[] derivatives = [.. Enumerable.Range(1, count).Select(vector => TensorPrimitives.Dot(weights, sweep[vector])), TensorPrimitives.Dot(WeightsToday(grid, 0, 2), sweep[0])];
        for (var state = 0; state < slopes.Length; state++)
        {
            derivatives[Request.Moves.OfState(state)] += slopes[state];
            derivatives[Moves.Time] -= Frame.Speed(state, process.Slots[state]) * slopes[state];
        }

        // Nodes that follow a bumped bound would take the product's own levels along.
        foreach (var (index, tangent) in variations.OfCoefficients.Index())
        {
            if (variations.MovesAJump(tangent) || !tangent.Axes.SequenceEqual(grid.Axes) || sweep.UndefinedIn(index)?.Count > (sweep.Undefined?.Count ?? 0))
                derivatives[tangent.Vector - 1] = double.NaN;
        }

        return derivatives;
    }

    private double[] Payoff(Grid grid) => GridRung.Sample(option.PayoffIn(Request.Process.Shape), Request.Process, option.Expiry, Frame.At(grid.Axes, option.Expiry), Request.Meter);

    /// <summary>Going back, an event at a dividend's time comes first, and so sees the spot after the drop.</summary>
    private void Run(Sweep sweep, Grid grid, double[] payoff, TimeMesh steps, int level, Tangent[] tangents)
    {
        payoff.CopyTo(sweep[0]);
        var events = new GridEvent(option, Request.Process, grid, Frame, sweep, tangents);
        var dividends = new DividendDrop(Request.Process.Dividends, grid, Frame, Direction.Backward, Request.Meter) { Walls = State == 0 ? option.Walls : default };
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
