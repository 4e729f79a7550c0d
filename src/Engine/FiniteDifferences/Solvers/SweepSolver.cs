using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>A solver whose values come from whole sweeps through time. Under a scheme of order 2 they are <see cref="ExtrapolatedSweeps"/>.</summary>
internal abstract class SweepSolver(PricingRequest request, TimeMesh mesh, GridPlan plan) : GridSolver(request, mesh, plan)
{
    /// <summary>After extrapolation, where nothing is singular.</summary>
    private const double ExtrapolatedOrder = 3;

    private readonly double _target = plan.Target;

    protected bool IsExtrapolated => Scheme.Order == 2;

    protected override double TimeOrder => IsExtrapolated ? ExtrapolatedOrder : base.TimeOrder;

    protected override double TimeGrowth => IsExtrapolated ? ExtrapolatedSweeps.Growth : base.TimeGrowth;

    protected override bool Combines => IsExtrapolated && Request.Process.Dimension == 2;

    /// <summary>Whether every sweep gives its truncation error, so that none is run for that alone.</summary>
    protected virtual bool WatchesTruncation => false;

    private ExtrapolatedSweeps Extrapolated => field ??= new(Sweep, _target);

    public override int Steps(int timeLevel) =>
        IsExtrapolated && ExtrapolatedSweeps.Pair(timeLevel).More is var steps ? Mesh.Steps(steps.Level, steps.Multiple) : base.Steps(timeLevel);

    public override Work Cost(Resolution at, bool withRisk) =>
        base.Cost(Combines ? at.WithTime(Math.Max(at.Time, Extrapolated.LeastLevel(at))) : at, withRisk);

    public override Reading[] Solve(Resolution at, bool isProvisional) =>
        Combines ? Extrapolated.Combined(at, withTruncation: !isProvisional && !WatchesTruncation)
        : IsExtrapolated ? Extrapolated.InFull(at, withTruncation: !isProvisional)
        : Sweep(at, new StepCount(at.Time, 1), withTruncation: !isProvisional);

    public override IEnumerable<(int TimeLevel, Reading[] Readings)> SolveCoupled(Resolution at) => Combines ? Extrapolated.Coupled(at) : [];

    public override Risk[] SolveRisk(Resolution at)
    {
        if (!IsExtrapolated)
            return SweepRisk(at, new StepCount(at.Time, 1));
        var (fewer, more) = ExtrapolatedSweeps.Pair(at.Time);
        return [.. SweepRisk(at, fewer).Zip(SweepRisk(at, more), (rough, fine) => rough.Combined(fine, Limit))];

        double Limit(double ofFewer, double ofMore) => ExtrapolatedSweeps.Limit(at.Time, ofFewer, ofMore);
    }

    public override void Widen()
    {
        base.Widen();
        Extrapolated.Forget();
    }

    /// <summary>On a resolution's nodes, whatever its level in time.</summary>
    protected abstract Reading[] Sweep(Resolution at, StepCount steps, bool withTruncation);

    protected abstract Risk[] SweepRisk(Resolution at, StepCount steps);
}
