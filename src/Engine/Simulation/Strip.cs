using System.Numerics;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>The options of one schedule, and how to walk their paths under each scheme.</summary>
internal sealed class Strip(PricingRequest request, PricingMethod method, Contract[] options)
{
    /// <summary>The order of the weights that <c>auto</c> tries.</summary>
    public const int AutomaticOrder = 2;

    /// <summary>What making one normal number and paying one dividend cost, in multiply-adds.</summary>
    private const int CostOfShock = 100, CostOfDividend = 90;

    private readonly StopTimes _stopTimes = new(request.Process, PathDates.Of(options[0]), followsFeatures: method is Auto, request.Meter);
    private bool? _isExact;

    public Contract[] Contracts => options;

    public double Expiry => options[0].Expiry;

    public PathDates Dates { get; } = PathDates.Of(options[0]);

    public EventDate? Today => _stopTimes.Today;

    /// <summary>How many different conditions a path is tested against, however many strikes share each.</summary>
    public int Conditions { get; } = PathDriver.SharingState(options).Sum(group => options[group[0]].EarlierEvents.Count(@event => @event.When is not null));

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
    public bool IsExact => _isExact ??= Enumerable.Range(0, Steady.Dimension).All(i => double.IsInfinity(Steady.LowerBound(i))) && (Dates.IsContinuous
        ? Steady.Dynamics.Variables == 0 && request.Process.Dynamics.Underlying is Symbol
        : (Steady.Dynamics.Variables & ~Symbol.Time.Variables) == 0 && Steady.Dynamics.Coefficients.All(formula => formula.Derivative(Symbol.Time).Derivative(Symbol.Time).IsZero));

    public int Order => (method as MonteCarlo)?.Order ?? AutomaticOrder;

    public long Seed => method switch { MonteCarlo monteCarlo => monteCarlo.Seed, Euler euler => euler.Seed, _ => 1 };

    public Sampling Sampling => method switch { MonteCarlo monteCarlo => monteCarlo.Sampling, Euler => Sampling.PseudoRandom, _ => Sampling.Sobol };

    public CubatureTree Tree => new(((Cubature)method).Degree, VectorFields.Of(request.Process).Motions);

    /// <summary>Its outputs are the underlying, and then each typed payoff.</summary>
    public StraightLineProgram Payoffs => field ??= TaylorExpander.CompileValues(
        [request.Process.Dynamics.Underlying, .. options.Where(option => option is { IsTerminal: true } and not Vanilla).Select(option => option.PayoffIn(request.Process.Shape))]);

    /// <summary>A dividend can take the first state to zero, and its logarithm would not let a drift lead it back.</summary>
    private Process Steady => field ??= request.Process.InSteadyCoordinates() is var steady && _stopTimes.PaysDividends && !request.Process.Dynamics.Drift[0].IsHomogeneous(Symbol.State(0), 1)
        ? request.Process.InLogarithms(steady.Logarithms & ~1)
        : steady;

    public double Leaves(int steps) => Math.Pow(Tree.Branches, MeshOf(steps).Steps.Length);

    public Process ProcessFor(Scheme scheme) => scheme switch
    {
        Scheme.Weighted when method is MonteCarlo => request.Process.InPaperCoordinates(),
        Scheme.Weighted or Scheme.MomentMatched => Steady,
        _ => request.Process,
    };

    /// <summary>Stops may add steps to the count. Under <c>auto</c> it is a power of two.</summary>
    public Mesh MeshOf(int count)
    {
        if (method is not Auto)
            return _stopTimes.Cut(count, method switch { MonteCarlo monteCarlo => monteCarlo.PartitionExponent, Cubature cubature => cubature.PartitionExponent, _ => 1 });
        var coarsest = Math.Min(count, FirstSteps / 4);
        return _stopTimes.Refined(coarsest, count / coarsest);
    }

    public Walker WalkerFor(Scheme scheme, WorkMeter meter)
    {
        var process = ProcessFor(scheme);
        return scheme switch
        {
            Scheme.Weighted => new WeightedWalker(process, Order, meter),
            Scheme.Euler => new EulerWalker(process, Fences(process)),
            Scheme.Cubature => new CubatureWalker(process, Fences(process), Tree.Degree),
            _ => new MomentWalker(process, Fences(process)),
        };
    }

    public Shocks ShocksFor(Scheme scheme, Mesh mesh, int motions) => scheme switch
    {
        Scheme.Cubature when Math.Pow(Tree.Branches, mesh.Steps.Length) <= EngineLimits.CubatureLeaves => new WholeTreeShocks(Tree, mesh.Steps.Length),
        Scheme.Cubature => new SampledTreeShocks(Tree, new SobolShocks(Seed, mesh, motions)),
        _ when Sampling == Sampling.Sobol => new SobolShocks(Seed, mesh, motions),
        _ => new PseudoRandomShocks(Seed, mesh.Steps.Length, motions),
    };

    /// <summary>Of one chunk of paths. Eight lanes share each multiply-add.</summary>
    public double ChunkOperations(Scheme scheme, int steps)
    {
        var process = ProcessFor(scheme);
        var motions = scheme is Scheme.Euler or Scheme.Cubature ? VectorFields.Of(process).Motions : process.Dimension;
        var step = scheme switch
        {
            Scheme.Weighted => WeightedWalker.Operations(process, Order, request.Meter),
            Scheme.Euler => EulerWalker.ProgramFor(process).Operations,
            Scheme.Cubature => CubatureWalker.Operations(process, Tree.Degree),
            _ => MomentWalker.ProgramFor(process, Fences(process)).Operations,
        };
        var count = _stopTimes.IsOneLeg ? steps : MeshOf(steps).Steps.Length;
        var events = PathDriver.Operations(this, process, count) + (CostOfDividend * process.Dividends.Count(dividend => dividend.Time <= Expiry));
        return (double)Batch.ChunkPaths / LaneMath.Width * ((count * (step + (CostOfShock * motions))) + events + Payoffs.Operations + (20 * (Tally.FirstOption + options.Length)));
    }

    private int StepsToResolve(Process process)
    {
        var stiffness = Enumerable.Range(0, process.Dimension).Max(i => Math.Abs(process.Dynamics.Drift[i].Derivative(Symbol.State(i)).Evaluate(process.Slots)));
        var least = request.Model.Shape.Dynamics.IsTame || process.Dynamics.IsTame ? 16 : 32;
        return (int)BitOperations.RoundUpToPowerOf2((uint)Math.Min((Dates.IsContinuous ? 2 : 1) * Math.Max(double.IsFinite(stiffness) ? 4 * stiffness * Expiry : 0, least), 256));
    }

    private Fence[] Fences(Process process) => Fence.Of(process, request.Process, Expiry);
}
