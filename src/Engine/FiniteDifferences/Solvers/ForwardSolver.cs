using System.Numerics.Tensors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>An option's undiscounted value at one resolution.</summary>
/// <param name="Value">The value.</param>
/// <param name="Slope">Its derivative by the strike. Errors wave across strikes, and this one peaks where the value's vanishes.</param>
/// <param name="SlopeLength">The stretch of strikes over which the slope's error counts.</param>
/// <param name="EdgeError">What the mass on the grid's cut edges may have cost.</param>
/// <param name="UndefinedMass">The mass that reached states where the model or the payoff has no value.</param>
/// <param name="Forward">The underlying's mean, if it is a state.</param>
internal readonly record struct Reading(double Value, double Slope, double SlopeLength, double EdgeError, double UndefinedMass, double? Forward)
{
    /// <summary>What reading a strike from between the nodes may have cost.</summary>
    public double ReadingError { get; init; }
}

/// <summary>One forward sweep from today's state, which values every strike and expiry on its way.</summary>
/// <param name="request">The model and its meter.</param>
/// <param name="options">In order of expiry.</param>
/// <param name="mesh">Has their expiries as its dates.</param>
/// <param name="domain">The axes.</param>
/// <param name="leaks">For each date, the share of the forward that is lost.</param>
internal sealed class ForwardSolver(PricingRequest request, Option[] options, TimeMesh mesh, GridDomain domain, GridValue[]? leaks) : GridSolver(request, mesh, domain)
{
    /// <summary>In a layout's positions: about a sixth of an error's wavelength.</summary>
    private const double SlopeLength = 0.25;

    private readonly Process _process = request.Process;

    /// <summary>For each option, its payoff as a formula if it cannot be read from a marginal.</summary>
    public Expr?[] Payoffs { get; } = Array.ConvertAll(
        options, option => option is StrikeOption && request.Process.Dynamics.Underlying is Symbol ? null : option.PayoffIn(request.Process.Shape));

    public Option[] Options => options;

    public GridValue[]? Leaks => leaks;

    protected override double ReadingOperations => Payoffs.Count(payoff => payoff is not null) * PayoffSmoother.OperationsPerNode;

    public static TimeMesh MeshFor(Process process, Option[] options, double steps, Piece[]? pieces) =>
        new(0, [.. options.Select(option => option.Expiry).Distinct()], process.DividendTimes, steps, pieces);

    /// <summary>A node where the payoff has no value counts as zero, and is listed.</summary>
    public static double[] Sample(Expr payoff, Process process, double expiry, Axis[] axes, Numerics.WorkMeter meter, List<int>? undefined = null)
    {
        var values = new PayoffSmoother(payoff, process.SlotsAt(expiry)).Sample(axes, meter);
        for (var node = 0; node < values.Length; node++)
        {
            if (double.IsFinite(values[node]))
                continue;
            values[node] = 0;
            undefined?.Add(node);
        }

        return values;
    }

    public DividendDrop Dividends(Grid grid) => new(_process.Dividends, grid, MovingMesh, Direction.Forward, Request.Meter);

    public override double[][] Derivatives(int[] levels) => new ForwardGreeks(Request, this, Domain.GridAt(levels)).Sweep(levels[^1]);

    public override Reading[] Read(int[] levels)
    {
        var grid = Domain.GridAt(levels);
        using var sweep = new Sweep(grid, MovingMesh.Of(_process), Direction.Forward, 1, Request.Meter);
        grid.AddPoint(_process.Start, 1, sweep[0]);
        var (readings, edges, next) = (new Reading[options.Length], new TruncationBoundaries(grid, Domain), 0);
        var dividends = Dividends(grid);
        sweep.Run(Mesh, levels[^1], ReadDate, time =>
        {
            dividends.Apply(sweep, time);
            edges.Watch(sweep[0], sweep.Undefined);
        });
        return readings;

        void ReadDate(int date)
        {
            var expiry = Mesh.Dates[date];
            var axes = MovingMesh.At(grid.Axes, expiry);
            var marginal = State is { } state ? new Marginal(grid, axes[state], state, sweep, 0) : null;
            var forward = ExactForward(date);
            var spread = Math.Max(Request.Scales.Deviation(expiry), State is { } own ? Math.Min(Domain.Spread(own), Math.Abs(_process.Underlying)) : 0);
            for (; next < options.Length && options[next].Expiry == expiry; next++)
            {
                if (Payoffs[next] is { } payoff)
                {
                    readings[next] = ReadPayoff(payoff, expiry, axes, sweep[0], edges);
                    continue;
                }

                var option = (StrikeOption)options[next];
                var near = marginal!.At(option.Strike);
                var value = marginal.Value(option, near);
                var length = near.Gap * SlopeLength * (grid.Axes[State!.Value].Count - 1) / Domain.Layouts[State.Value].Length;
                var slope = option.Kind switch
                {
                    StrikeKind.European => near.Below,
                    StrikeKind.Digital => near.Density / marginal.Stretch(option.Strike, near.Gap),
                    _ => 0,
                };
                var needsMean = option is European { Right: Right.Call };
                value += needsMean ? (forward ?? marginal.Mean) - option.Strike : 0;
                readings[next] = new Reading(value, slope, length, edges.Cost(option, State.Value, axes[State.Value], _process.Underlying, spread, needsMean && forward is null), edges.UndefinedMass, forward ?? marginal.Mean)
                {
                    ReadingError = near.Misplaced * option.Kind switch { StrikeKind.European => near.Gap, StrikeKind.Density when near.Gap > 0 => 1 / near.Gap, _ => 1 },
                };
            }
        }
    }

    /// <summary>With the leak taken off.</summary>
    private double? ExactForward(int date) =>
        Forwards.Growing(_process, Mesh.Dates[date]) is not { } forward ? null : leaks is null ? forward : forward - (leaks[date].Value * (forward - Floor));

    public double Floor => Domain.Layouts[State!.Value].Map.Low?.Level ?? 0;

    private Reading ReadPayoff(Expr payoff, double expiry, Axis[] axes, ReadOnlySpan<double> masses, TruncationBoundaries edges)
    {
        List<int> undefined = [];
        var values = Sample(payoff, _process, expiry, axes, Request.Meter, undefined);
        var slots = _process.SlotsAt(expiry);
        double size = 0, undefinedMass = edges.UndefinedMass;
        for (var node = 0; node < values.Length; node++)
            size += Math.Abs(masses[node] * values[node]);
        foreach (var node in undefined)
            undefinedMass += Math.Abs(masses[node]);
        return new Reading(TensorPrimitives.Dot(masses, values), 0, 0, edges.Cost(masses, values, size) + edges.Beyond(payoff, slots, axes), undefinedMass, null)
        {
            ReadingError = edges.KinksByWalls(payoff, slots, axes, masses, values),
        };
    }
}
