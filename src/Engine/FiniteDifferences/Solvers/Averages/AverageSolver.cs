using System.Numerics.Tensors;
using AeWeak.Engine.Expansions;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers.Averages;

/// <summary>An Asian at any resolution. The average's nodes are refined with the underlying's, so that axis's error estimate covers both.</summary>
internal sealed class AverageSolver : GridSolver
{
    private const int MostStepsForReversion = 300;

    private readonly AsianOption _option;
    private readonly FixingSchedule _schedule;
    private readonly AverageLayout _layout;
    private readonly int _state;

    public AverageSolver(PricingRequest request, AsianOption option, GridDomain domain, double steps, Piece[]? pieces)
        : this(request, option, domain, new FixingSchedule(option, Math.Max(steps, StepsForReversion(request, option.Expiry)), pieces, request.Process.DividendTimes), pieces)
    {
    }

    private AverageSolver(PricingRequest request, AsianOption option, GridDomain domain, FixingSchedule schedule, Piece[]? pieces)
        : base(request, schedule.At(0)[0].Mesh, domain)
    {
        (_option, _schedule, _state) = (option, schedule, State!.Value);
        var outline = new UnderlyingOutline(request, MovingMesh, domain.GridAt([-1, -1]), _state, option.Expiry, pieces);
        _layout = new AverageLayout(domain, _state, schedule.All, outline, option.Right, option.StrikeLeft(request.Underlying))
        {
            IsCertain = (DriftFlow.CertainStates(request.Process) >> _state & 1) != 0,
        };
    }

    /// <summary>Per node and vector, of one fixing.</summary>
    protected override double ReadingOperations => AverageSweep.FixingOperations(Request.Process.Dimension);

    public override int Steps(int timeLevel) => _schedule.At(timeLevel).Sum(pass => pass.Steps);

    /// <summary>Each derivative by a coefficient is a sweep of its own, so it adds work but no memory.</summary>
    public override (double Operations, double Bytes) Cost(int[] levels, int vectors)
    {
        var (operations, bytes) = CostOfValue(levels);
        return (operations + (Math.Max(vectors - RiskFactors.FirstParameter, 0) * CostOfValue(ForCoefficients(levels)).Operations), bytes);
    }

    public override Reading[] Read(int[] levels)
    {
        var grid = Domain.GridAt(levels);
        var weights = WeightsToday(grid);
        var values = Extrapolated(grid, Request.Process, levels, sweep =>
            [TensorPrimitives.Dot(weights, sweep.Values()), TensorPrimitives.Dot(weights, sweep.EdgeCosts), TensorPrimitives.Dot(weights, sweep.UndefinedMasses)]);
        return [new Reading(values[0], 0, 0, Math.Abs(values[1]), Math.Abs(values[2]), null)];
    }

    public override double[][] Derivatives(int[] levels)
    {
        var grid = Domain.GridAt(levels);
        var derivatives = Extrapolated(grid, Request.Process, levels, sweep => ByStatesAndTime(sweep, grid));
        AddByCoefficients(ForCoefficients(levels), derivatives);
        return [derivatives];
    }

    /// <summary>Steps much longer than the underlying's memory all make about the same error, which refining would not show.</summary>
    private static double StepsForReversion(PricingRequest request, double horizon)
    {
        var (process, fastest) = (request.Process, 0.0);
        var underlying = process.UnderlyingState;
        foreach (var state in Enumerable.Range(0, process.Dimension).Where(state => state == underlying || process.Dynamics.Drift[underlying].DependsOn(Symbol.State(state))))
        {
            var (drift, slots) = (process.Dynamics.Drift[state], process.SlotsAt(0));
            var bump = 0.01 * request.RiskFactors.Size(request.RiskFactors.OfState(state));
            slots[state] += bump;
            fastest = double.MaxNumber(fastest, (drift.Evaluate(process.Slots) - drift.Evaluate(slots)) / bump);
        }

        return Math.Min(fastest * horizon / 3, MostStepsForReversion);
    }

    /// <summary>With two states all these sweeps, one level down, cost about as much as the price's last.</summary>
    private static int[] ForCoefficients(int[] levels) => levels.Length > 2 ? [levels[0] - 1, levels[1] - 1, Math.Max(levels[2] - 1, 0)] : levels;

    private (double Operations, double Bytes) CostOfValue(int[] levels)
    {
        var (size, columns) = SizeAt(levels);
        var carried = (_layout.At(levels[_state])?.Count ?? 0) + AverageSweep.Extras;
        var (operations, bytes) = (0.0, 0.0);
        foreach (var pass in _schedule.At(levels[^1]))
        {
            var factorings = Request.Process.Dynamics.DependsOnTime ? pass.Steps * Sdirk4.Stages : pass.Mesh.Lengths;
            operations += Sweep.Cost(size, columns, factorings, 0, 1).Operations + Sweep.Cost(size, columns, 0, pass.Steps, carried).Operations + (size * carried * pass.Fixings.Length * ReadingOperations);
            bytes = Sweep.Cost(size, columns, 0, 0, 1).Bytes + (sizeof(double) * size * carried * (2 + Sdirk4.Stages));
        }

        return (operations, bytes);
    }

    /// <summary>Each is the change of a whole sweep on the same frozen nodes and steps.</summary>
    private void AddByCoefficients(int[] levels, double[] derivatives)
    {
        var grid = Domain.GridAt(levels);
        var bumpedModels = new BumpedModels(Request, MovingMesh, grid, _option.Expiry);
        var today = ValueAndUndefinedMass(grid, Request.Process);
        foreach (var tangent in bumpedModels.OfCoefficients)
        {
            var move = tangent.Vector - 1;
            derivatives[move] += !bumpedModels.MovesAJump(tangent)
                && ValueAndUndefinedMass(new Grid(tangent.Axes), Request.RiskFactors.Moved(move, tangent.Bump)) is var moved && Math.Abs(moved[1] - today[1]) <= 1e-6
                ? (moved[0] - today[0]) / tangent.Bump : double.NaN;
        }

        double[] ValueAndUndefinedMass(Grid nodes, Process process)
        {
            var weights = WeightsToday(nodes);
            return Extrapolated(nodes, process, levels, sweep => [TensorPrimitives.Dot(weights, sweep.Values()), TensorPrimitives.Dot(weights, sweep.UndefinedMasses)]);
        }
    }

    /// <summary>By each move that sets where a state starts, by time, and then gamma. A fixing today moves with the underlying.</summary>
    private double[] ByStatesAndTime(AverageSweep sweep, Grid grid)
    {
        var (process, today) = (Request.Process, _option.WeightOfToday);
        double[] derivatives = new double[Request.RiskFactors.Count + 1], here = WeightsToday(grid), values = sweep.Values();
        derivatives[Request.RiskFactors.OfState(_state)] = today * sweep.ByExcess(here, 1);
        derivatives[RiskFactors.Time] = TensorPrimitives.Dot(here, sweep.Decay());
        derivatives[^1] = TensorPrimitives.Dot(WeightsToday(grid, 0, 2), values)
            + (_state == 0 ? today * ((2 * sweep.ByExcess(WeightsToday(grid, 0, 1), 1)) + (today * sweep.ByExcess(here, 2))) : 0);
        for (var state = 0; state < process.Dimension; state++)
        {
            var slope = TensorPrimitives.Dot(WeightsToday(grid, state, 1), values);
            derivatives[Request.RiskFactors.OfState(state)] += slope;
            derivatives[RiskFactors.Time] -= MovingMesh.Speed(state, process.Slots[state]) * slope;
        }

        return derivatives;
    }

    private double[] Extrapolated(Grid grid, Process process, int[] levels, Func<AverageSweep, double[]> read)
    {
        double[]? sum = null;
        var average = _layout.At(levels[_state]);
        foreach (var pass in _schedule.At(levels[^1]))
        {
            using var sweep = new AverageSweep(grid, process, _layout, average, Request.Meter);
            MarkEdges(grid, pass.Fixings[^1].Time, sweep.EdgeCosts);
            sweep.Run(pass);
            var values = read(sweep);
            TensorPrimitives.MultiplyAdd(values, pass.Factor, sum ??= new double[values.Length], sum);
        }

        return sum!;
    }

    /// <summary>A path that stops on an edge loses time value, which a floor bounds. It keeps the mean only if the nodes carry the drift.</summary>
    private void MarkEdges(Grid grid, double end, Span<double> costs)
    {
        var (axis, weight) = (MovingMesh.At(grid.Axes, end)[_state], _schedule.All.Sum(fixing => fixing.Weight));
        var start = axis.Moved(Request.Underlying);
        var floor = axis.Layout.Floor;
        var most = floor is { } level && (_option.Right == Right.Put || (MovingMesh.Growing >> _state & 1) != 0 || Request.Process.Dynamics.Drift[_state].IsZero) ? (start - level) / 2 : double.PositiveInfinity;
        double[] lost = [.. Enumerable.Range(0, grid.Size).Select(node => weight * Math.Min(Math.Abs(axis.Nodes[grid.IndexAlong(_state, node)] - start) / 2, most))];
        new TruncationBoundaries(grid, Domain).Mark(lost, weight * Request.Scales.Deviation(end) / 4, costs);
    }
}
