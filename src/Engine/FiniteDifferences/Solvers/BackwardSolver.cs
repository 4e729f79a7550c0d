using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// Solves the backward equation for one contract whose events end it. A first passage is an absorbing boundary. Under a scheme
/// of order 2 it solves with each step and with each half step, and extrapolates the two.
/// </summary>
internal sealed class BackwardSolver(PricingRequest request, Contract contract, GridPlan plan) : GridSolver(request, MeshFor(request, contract, plan), plan)
{
    /// <summary>
    /// A free boundary leaves a jump in the second derivative, and a barrier a singular corner where the variance vanishes. These are
    /// about the orders that are seen then, after extrapolation.
    /// </summary>
    private const double ReducedTimeOrder = 2.5, ReducedSpaceOrder = 4;

    /// <summary>Those singularities last as long as the contract, so the steps grow more slowly than a kink at expiry alone would ask.</summary>
    private const double Grading = 1.4;

    private const int Value = 0, TruncationCost = 1, UndefinedProbability = 2;

    private readonly bool _isExtrapolated = plan.Scheme.Order == 2;

    public override bool HasReducedOrder => _isExtrapolated;

    public override bool LeavesKinks => true;

    protected override double TimeOrder => HasReducedOrder ? ReducedTimeOrder : base.TimeOrder;

    protected override double OrderInSpace => HasReducedOrder ? ReducedSpaceOrder : base.OrderInSpace;

    protected override bool ChecksSlope => Request.Process.Dimension == 2 || Domain.Starts.Length > 1;

    protected override bool LeavesJumps => contract.EarlierEvents.Any(@event => @event is { When: not null, IsFirstPassage: false });

    protected override double ReadingOperations => Sweeps * PayoffSmoother.OperationsPerNode / 10;

    protected override int Sweeps => _isExtrapolated ? 3 : 2;

    protected override double Horizon => contract.Expiry;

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

    private static double Limit(double fine, double coarse) => fine + ((fine - coarse) / 3);

    private static TimeMesh MeshFor(PricingRequest request, Contract contract, GridPlan plan)
    {
        var dates = contract.EarlierEvents.SelectMany(@event => @event.Times.Dates).Union(request.Process.DividendTimes);
        return TimeMesh.FromKinks(contract.Expiry, [0], [.. dates], [], plan.Steps, plan.VaryingPieces(request), plan.Scheme.GradesSteps ? Grading : 1);
    }

    /// <summary>From each start, with so many of the three vectors. The third is added if the model has no value somewhere.</summary>
    private Reading[] Read(Grid grid, double[] payoff, TimeMesh steps, int level, int vectors)
    {
        using var sweep = StartSweep(grid, Direction.Backward, vectors);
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
        using var sweep = StartSweep(grid, Direction.Backward, 1 + factors.Count, bumped.OfCoefficients);
        Run(sweep, Payoff(grid), steps, level);
        sweep.AddGenerator(0, Value, Tangent.VectorOf(RiskFactor.Time), -1);

        var (risk, weights) = (new Risk(factors), WeightsToday(grid));
        foreach (var factor in factors.All)
            risk[factor] = TensorPrimitives.Dot(weights, sweep[factor]);
        AddSlopes(risk, grid, sweep[Value]);

        // A bump that moves the model's bound moves the nodes too, and with them the strike and the barrier, which must stay.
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
        using var choice = contract.HasContinuousChoice
            ? new ContinuousChoice(contract.EarlierEvents[^1], contract.Expiry, Request.Process, MovingMesh, sweep)
            : null;
        IGridEvent[] events = [.. betweenSteps.Select(IGridEvent (@event) =>
            @event.Times.IsContinuous ? choice! : new EndingEvent(@event, contract.Expiry, Request.Process, MovingMesh, sweep))];
        var dividends = Dividends(sweep.Grid, Direction.Backward);
        dividends.AbsorbingHigh = State == 0 ? AbsorbingLevels.Of(contract).High : null;
        BackwardInduction.Run(sweep, [.. steps.Legs(level)], events, dividends);
    }
}
