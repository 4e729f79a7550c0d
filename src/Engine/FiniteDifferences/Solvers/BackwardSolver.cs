using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// Solves the backward equation for one contract whose events end it. A first passage is an absorbing boundary. A continuous
/// choice is allowed after each step, and then after each half step, and the two are extrapolated (Geske and Johnson, 1984).
/// </summary>
internal sealed class BackwardSolver(PricingRequest request, Contract contract, GridPlan plan)
    : GridSolver(request, MeshFor(request, contract, plan), plan.Domain)
{
    /// <summary>What is left of a continuous choice's error once the first-order term is extrapolated away.</summary>
    private const double OrderOfContinuousChoice = 1.5;

    private const int Value = 0, TruncationCost = 1, UndefinedProbability = 2;

    private readonly bool _isExtrapolated = HasContinuousChoice(contract);

    protected override double TimeOrder => _isExtrapolated ? OrderOfContinuousChoice : base.TimeOrder;

    protected override bool ChecksSlope => Request.Process is { Dimension: 2, Dynamics.IsPlain: true } || Domain.Starts.Length > 1;

    protected override bool LeavesKinks => true;

    protected override double ReadingOperations => Sweeps * PayoffSmoother.OperationsPerNode / 10;

    protected override int Sweeps => _isExtrapolated ? 4 : 2;

    protected override double Horizon => contract.Expiry;

    public static bool HasContinuousChoice(Contract contract) =>
        contract.EarlierEvents.Any(@event => @event is { Times.IsContinuous: true, Choice: not null });

    public override Reading[] Solve(Resolution at, bool isProvisional)
    {
        var grid = GridAt(at);
        var payoff = Payoff(grid);
        var readings = Read(grid, payoff, Mesh, at.Time, vectors: isProvisional ? 1 : 2);
        if (!_isExtrapolated)
            return readings;
        var halved = Read(grid, payoff, Mesh.Halved(), at.Time, vectors: 1);
        return [.. halved.Zip(readings, Extrapolated)];

        static Reading Extrapolated(Reading fine, Reading coarse) =>
            coarse with { Value = Limit(fine.Value, coarse.Value), Slope = Limit(fine.Slope, coarse.Slope) };
    }

    public override Risk[] SolveRisk(Resolution at)
    {
        var grid = GridAt(at);
        var bumped = new BumpedModels(Request, MovingMesh, grid, contract.Expiry);
        var risk = RiskOn(grid, bumped, Mesh, at.Time);
        return [_isExtrapolated ? RiskOn(grid, bumped, Mesh.Halved(), at.Time).Combined(risk, Limit) : risk];
    }

    private static double Limit(double fine, double coarse) => (2 * fine) - coarse;

    /// <summary>A continuous choice takes twice a European's steps, as its order is lower.</summary>
    private static TimeMesh MeshFor(PricingRequest request, Contract contract, GridPlan plan)
    {
        var dates = contract.EarlierEvents.SelectMany(@event => @event.Times.Dates).Union(request.Process.DividendTimes);
        double[] stops = [.. dates.Where(time => time > 0 && time < contract.Expiry).OrderDescending()];
        var steps = HasContinuousChoice(contract) ? 2 * plan.Steps : plan.Steps;
        return new TimeMesh(contract.Expiry, [.. stops, 0], stops, steps, plan.VaryingPieces(request));
    }

    /// <summary>From each start, with so many of the three vectors. The third is added if the model has no value somewhere.</summary>
    private Reading[] Read(Grid grid, double[] payoff, TimeMesh steps, int level, int vectors)
    {
        using var sweep = new Sweep(grid, MovingMesh.Of(Request.Process), Direction.Backward, vectors, Request.Meter);
        sweep.PrepareAt(contract.Expiry);
        if (vectors > TruncationCost)
        {
            if (vectors <= UndefinedProbability && sweep.Undefined is not null)
                return Read(grid, payoff, steps, level, UndefinedProbability + 1);
            var timeValue = TruncationBoundaries.TimeValueShare * Request.Scales.Deviation(contract.Expiry);
            new TruncationBoundaries(grid, Domain).Mark(payoff, timeValue, sweep[TruncationCost]);
            foreach (var node in sweep.Undefined ?? [])
                sweep[UndefinedProbability][node] = 1;
        }

        Run(sweep, payoff, steps, level);
        return Array.ConvertAll(Domain.Starts, start =>
            (ChecksSlope ? grid.ReadAt(start, State!.Value, sweep[Value]) : new(grid.ValueAt(start, sweep[Value]))) with
            {
                TruncationError = vectors > TruncationCost ? Math.Abs(grid.ValueAt(start, sweep[TruncationCost])) : 0,
                UndefinedProbability = vectors > UndefinedProbability ? Math.Abs(grid.ValueAt(start, sweep[UndefinedProbability])) : 0,
            });
    }

    private Risk RiskOn(Grid grid, BumpedModels bumped, TimeMesh steps, int level)
    {
        var factors = Request.RiskFactors;
        using var sweep = new Sweep(grid, MovingMesh.Of(Request.Process), Direction.Backward, 1 + factors.Count, Request.Meter, bumped.OfCoefficients);
        Run(sweep, Payoff(grid), steps, level);
        sweep.AddRate(0, Value, Tangent.VectorOf(RiskFactor.Time), -1);

        var (risk, weights) = (new Risk(factors), WeightsToday(grid));
        foreach (var factor in factors.All)
            risk[factor] = TensorPrimitives.Dot(weights, sweep[factor]);
        AddSlopes(risk, grid, sweep[Value]);

        // Nodes that follow a bumped bound would take the contract's own levels along.
        foreach (var (index, tangent) in bumped.OfCoefficients.Index())
        {
            var addsUndefinedNodes = sweep.UndefinedIn(index)?.Count > (sweep.Undefined?.Count ?? 0);
            if (bumped.MovesAJump(tangent) || !tangent.Axes.SequenceEqual(grid.Axes) || addsUndefinedNodes)
                risk[tangent.Factor] = double.NaN;
        }

        return risk;
    }

    /// <summary>It holds the underlying alone, so one line of nodes serves for all.</summary>
    private double[] Payoff(Grid grid)
    {
        var axes = MovingMesh.At(grid.Axes, contract.Expiry);
        var payoff = contract.PayoffIn(Request.Process.Shape);
        var values = ForwardSolver.Sample(payoff, Request.Process, contract.Expiry, State == 0 ? axes[..1] : axes, Request.Meter);
        return values.Length == grid.Size ? values : [.. values.SelectMany(value => Enumerable.Repeat(value, grid.Columns))];
    }

    private void Run(Sweep sweep, double[] payoff, TimeMesh steps, int level)
    {
        payoff.CopyTo(sweep[Value]);
        var betweenSteps = contract.EarlierEvents.Where(@event => !@event.IsFirstPassage);
        IGridEvent[] events = [.. betweenSteps.Select(@event => new EndingEvent(@event, contract.Expiry, Request.Process, MovingMesh, sweep))];
        var dividends = Dividends(sweep.Grid, Direction.Backward);
        dividends.AbsorbingHigh = State == 0 ? AbsorbingLevels.Of(contract).High : null;
        BackwardInduction.Run(sweep, [.. steps.Legs(level)], events, dividends);
    }
}
