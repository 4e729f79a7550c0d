using AeWeak.Engine.Composition;
using AeWeak.Engine.Grids;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>The options of one expiry, and how to walk paths to it under each scheme.</summary>
internal sealed class Strip(PricingRequest request, PricingMethod method, Option[] options)
{
    /// <summary>The order of the weights that <c>auto</c> tries.</summary>
    public const int AutomaticOrder = 2;

    /// <summary>What making one normal number costs, in multiply-adds.</summary>
    private const int CostOfShock = 100;

    private readonly Piece[] _pieces = method is Auto ? TimeProfile.Of(request.Process, options[0].Expiry, request.Meter) : [];

    public Option[] Options => options;

    public double Expiry => options[0].Expiry;

    public int Order => (method as MonteCarlo)?.Order ?? AutomaticOrder;

    public long Seed => method switch { MonteCarlo monteCarlo => monteCarlo.Seed, Euler euler => euler.Seed, _ => 1 };

    public Sampling Sampling => method switch { MonteCarlo monteCarlo => monteCarlo.Sampling, Euler => Sampling.PseudoRandom, _ => Sampling.Sobol };

    public CubatureTree Tree => new(((Cubature)method).Degree, VectorFields.Of(request.Process).Motions);

    /// <summary>Its outputs are the underlying, and then each typed payoff.</summary>
    public StraightLineProgram Payoffs => field ??= TaylorExpander.CompileValues(
        [request.Process.Dynamics.Underlying, .. options.OfType<PayoffOption>().Select(option => option.PayoffIn(request.Process.Shape))]);

    public bool IsWholeTree(int steps) => Math.Pow(Tree.Branches, steps) <= EngineLimits.CubatureLeaves;

    public Process ProcessFor(Scheme scheme) => scheme switch
    {
        Scheme.Weighted when method is MonteCarlo => request.Process.InPaperCoordinates(),
        Scheme.Weighted or Scheme.MomentMatched => request.Process.InSteadyCoordinates(),
        _ => request.Process,
    };

    /// <summary>Under <c>auto</c> each piece of a time profile gets its share of a count that is a multiple of four.</summary>
    public Step[] StepsOf(int count) => method is Auto && _pieces.Length > 1
        ? [.. _pieces.SelectMany(piece => Partition.Of(piece.From, piece.To, (int)Math.Ceiling(4 * piece.Share) * count / 4, 1))]
        : Partition.Of(0, Expiry, count, method switch { MonteCarlo monteCarlo => monteCarlo.PartitionExponent, Cubature cubature => cubature.PartitionExponent, _ => 1 });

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

    public Shocks ShocksFor(Scheme scheme, Step[] steps, int motions) =>
        scheme == Scheme.Cubature ? IsWholeTree(steps.Length) ? new WholeTreeShocks(Tree, steps.Length) : new SampledTreeShocks(Tree, new SobolShocks(Seed, steps, motions))
        : Sampling == Sampling.Sobol ? new SobolShocks(Seed, steps, motions)
        : new PseudoRandomShocks(Seed, steps.Length, motions);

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
        return (double)Batch.ChunkPaths / LaneMath.Width * (((_pieces.Length > 1 ? StepsOf(steps).Length : steps) * (step + (CostOfShock * motions))) + Payoffs.Operations + (20 * (Tally.FirstOption + options.Length)));
    }

    private Fence[] Fences(Process process) => Fence.Of(process, request.Process, Expiry);
}
