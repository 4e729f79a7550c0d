using System.Numerics;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Programs;
using AeWeak.Engine.Simulation.Paths;
using AeWeak.Engine.Simulation.RandomNumbers;
using AeWeak.Engine.Simulation.Schemes;

namespace AeWeak.Engine.Simulation;

/// <summary>The contracts of one schedule, and how to simulate their paths under each scheme.</summary>
internal sealed class Strip(PricingRequest request, PricingMethod method, Contract[] contracts)
{
    /// <summary>The order of the weights that <c>auto</c> tries.</summary>
    public const int AutomaticOrder = 2;

    /// <summary>What making one normal number, paying one dividend and adding to one sum cost, in multiply-adds.</summary>
    private const int CostOfShock = 100, CostOfDividend = 90, CostOfColumn = 20;

    /// <summary>The range of <see cref="FirstSteps"/>. The coarsest mesh has a quarter as many steps. Empirical.</summary>
    private const int LeastFirstSteps = 16, MostFirstSteps = 256;

    private readonly StopTimes _stopTimes = new(request.Process, PathDates.Of(contracts[0]), followsFeatures: method is Auto, request.Meter);
    private bool? _isExact;

    public Contract[] Contracts => contracts;

    public double Expiry => contracts[0].Expiry;

    public PathDates Dates { get; } = PathDates.Of(contracts[0]);

    public EventDate? Today => _stopTimes.Today;

    /// <summary>How many different conditions a path is tested against, however many strikes share each.</summary>
    public int Conditions { get; } =
        PathDriver.SharingState(contracts).Sum(group => contracts[group[0]].EarlierEvents.Count(@event => @event.When is not null));

    /// <summary>Whether nothing happens to a path but its steps, and only its end is looked at.</summary>
    public bool IsPlain => Dates.IsTerminal && !_stopTimes.PaysDividends;

    /// <summary>
    /// The steps that <c>auto</c> starts with. A quarter of them must resolve the fastest mean reversion, and a formula
    /// that can hide a feature starts finer. So does a bridge, whose last steps are twice the mean.
    /// </summary>
    public int FirstSteps => field > 0 ? field : field = StepsToResolve(request.Process);

    /// <summary>
    /// Whether one step from stop to stop has no bias. No coefficient may hold a state, nor any bound be in the way. A step
    /// reads the coefficients halfway, so they may be linear in time, as curves make them. A bridge needs them constant.
    /// </summary>
    public bool IsExact => _isExact ??= IsUnbounded(Steady) && (Dates.IsContinuous
        ? Steady.Dynamics.Variables == 0 && request.Process.Dynamics.Underlying is Symbol
        : IsLinearInTime(Steady.Dynamics));

    public int Order => (method as MonteCarlo)?.Order ?? AutomaticOrder;

    public long Seed => method switch { MonteCarlo monteCarlo => monteCarlo.Seed, Euler euler => euler.Seed, _ => 1 };

    public Sampling Sampling => method switch { MonteCarlo monteCarlo => monteCarlo.Sampling, Euler => Sampling.PseudoRandom, _ => Sampling.Sobol };

    public CubatureTree Tree => new(((Cubature)method).Degree, VectorFields.Of(request.Process).Motions);

    /// <summary>Its outputs are the underlying, and then each typed payoff.</summary>
    public StraightLineProgram Payoffs => field ??= TaylorExpander.CompileValues([request.Process.Dynamics.Underlying, .. TypedPayoffs]);

    private IEnumerable<Expr> TypedPayoffs =>
        contracts.Where(contract => contract is { IsTerminal: true } and not Vanilla).Select(contract => contract.PayoffIn(request.Process.Shape));

    private double PartitionExponent => (method as MonteCarlo)?.PartitionExponent ?? (method as Cubature)?.PartitionExponent ?? 1;

    private Process Steady => field ??= InSteadyCoordinates(request.Process);

    public double Leaves(int steps) => Math.Pow(Tree.Branches, MeshOf(steps).Steps.Length);

    public Process ProcessFor(SchemeKind scheme) => scheme switch
    {
        SchemeKind.Weighted when method is MonteCarlo => request.Process.InPaperCoordinates(),
        SchemeKind.Weighted or SchemeKind.MomentMatched => Steady,
        _ => request.Process,
    };

    /// <summary>Stops may add steps to the count. Under <c>auto</c> it is a power of two.</summary>
    public PathMesh MeshOf(int count)
    {
        if (method is not Auto)
            return _stopTimes.Cut(count, PartitionExponent);
        var coarsest = Math.Min(count, FirstSteps / 4);
        return _stopTimes.Refined(coarsest, count / coarsest);
    }

    public DiscretizationScheme CreateScheme(SchemeKind scheme, WorkMeter meter)
    {
        var process = ProcessFor(scheme);
        return scheme switch
        {
            SchemeKind.Weighted => new WeightedScheme(process, Order, meter),
            SchemeKind.Euler => new EulerScheme(process, Bounds(process)),
            SchemeKind.Cubature => new CubatureScheme(process, Bounds(process), Tree.Degree),
            _ => new MomentMatchingScheme(process, Bounds(process)),
        };
    }

    public Shocks CreateShocks(SchemeKind scheme, PathMesh mesh, int motions) => scheme switch
    {
        SchemeKind.Cubature when Math.Pow(Tree.Branches, mesh.Steps.Length) <= EngineLimits.CubatureLeaves =>
            new WholeTreeShocks(Tree, mesh.Steps.Length),
        SchemeKind.Cubature => new SampledTreeShocks(Tree, new SobolShocks(Seed, mesh, motions)),
        _ when Sampling == Sampling.Sobol => new SobolShocks(Seed, mesh, motions),
        _ => new PseudoRandomShocks(Seed, mesh.Steps.Length, motions),
    };

    /// <summary>Of one chunk of paths. Eight lanes share each multiply-add.</summary>
    public double ChunkOperations(SchemeKind scheme, int steps)
    {
        var process = ProcessFor(scheme);
        var motions = scheme is SchemeKind.Euler or SchemeKind.Cubature ? VectorFields.Of(process).Motions : process.Dimension;
        var step = scheme switch
        {
            SchemeKind.Weighted => WeightedScheme.Operations(process, Order, request.Meter),
            SchemeKind.Euler => EulerScheme.ProgramFor(process).Operations,
            SchemeKind.Cubature => CubatureScheme.Operations(process, Tree.Degree),
            _ => MomentMatchingScheme.ProgramFor(process, Bounds(process)).Operations,
        };
        var count = _stopTimes.IsOneLeg ? steps : MeshOf(steps).Steps.Length;
        var events = PathDriver.Operations(this, process, count) + (CostOfDividend * process.Dividends.Count(dividend => dividend.Time <= Expiry));
        var stepping = count * (step + (CostOfShock * motions));
        var path = stepping + events + Payoffs.Operations + (CostOfColumn * (Tally.FirstContract + contracts.Length));
        return (double)Batch.ChunkPaths / LaneMath.Width * path;
    }

    private static bool IsUnbounded(Process process) => Enumerable.Range(0, process.Dimension).All(i => double.IsInfinity(process.LowerBound(i)));

    private static bool IsLinearInTime(Dynamics dynamics) => (dynamics.Variables & ~Symbol.Time.Variables) == 0
        && dynamics.Coefficients.All(formula => formula.Derivative(Symbol.Time).Derivative(Symbol.Time).IsZero);

    /// <summary>A dividend can take the first state to zero, and its logarithm would not let a drift lead it back.</summary>
    private Process InSteadyCoordinates(Process process)
    {
        var steady = process.InSteadyCoordinates();
        var mayLeaveZero = _stopTimes.PaysDividends && !process.Dynamics.Drift[0].IsHomogeneous(Symbol.State(0), 1);
        return mayLeaveZero ? process.InLogarithms(steady.Logarithms & ~1) : steady;
    }

    private int StepsToResolve(Process process)
    {
        var stiffness = Enumerable.Range(0, process.Dimension).Max(process.Stiffness);
        var forReversion = double.IsFinite(stiffness) ? 4 * stiffness * Expiry : 0;
        var isTame = request.Model.Shape.Dynamics.IsTame || process.Dynamics.IsTame;
        var steps = (Dates.IsContinuous ? 2 : 1) * Math.Max(forReversion, isTame ? LeastFirstSteps : 2 * LeastFirstSteps);
        return (int)BitOperations.RoundUpToPowerOf2((uint)Math.Min(steps, MostFirstSteps));
    }

    private StateBounds[] Bounds(Process process) => StateBounds.Of(process, request.Process, Expiry);
}
