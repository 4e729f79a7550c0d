using System.Runtime.CompilerServices;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>The values of <see cref="GroupTerms"/> on a grid whose first axis runs fastest, with X's variance shared out among the axes.</summary>
internal sealed class GroupCoefficients
{
    /// <summary>Of X's variance. It counts as explained by every factor, so that uncorrelated ones share the variance evenly.</summary>
    private const double LeastExplained = 0.01;

    /// <summary>
    /// The mixed derivatives are explicit, and outweigh the axes at a wave on which each axis's own terms cancel. It takes half of that
    /// wave's variance in the axes to keep it stable, and this has a margin on that.
    /// </summary>
    private const double StabilizingShare = 0.7;

    private readonly GroupAxis[] _axes;
    private readonly double[][] _terms;

    public GroupCoefficients(GroupAxis[] axes)
    {
        (_axes, Nodes) = (axes, axes.Aggregate(1, (product, axis) => product * axis.Count));
        _terms = [.. Enumerable.Range(0, GroupTerms.OwnDriftIndex(axes.Length)).Select(_ => new double[Nodes + LaneMath.Width])];
        (ImplicitVariances, ExplicitVariance) = (Array.ConvertAll(axes, _ => new double[Nodes]), new double[Nodes]);
    }

    public int Nodes { get; }

    public double[] Drift => _terms[GroupTerms.DriftIndex];

    public double[] Variance => _terms[GroupTerms.VarianceIndex];

    /// <summary>The part of X's variance that each axis takes. It covers what that factor's motion explains, so the axis alone is a diffusion.</summary>
    public double[][] ImplicitVariances { get; }

    /// <summary>What is left, which is zero unless the correlations are strong, and then negative.</summary>
    public double[] ExplicitVariance { get; }

    public double[] OwnDrift(int factor) => _terms[GroupTerms.OwnDriftIndex(factor)];

    public double[] Covariance(int factor) => _terms[GroupTerms.CovarianceIndex(factor)];

    public double[] OwnCovariance(int factor, int other) => _terms[GroupTerms.OwnCovarianceIndex(Math.Max(factor, other), Math.Min(factor, other))];

    /// <summary>From a sum of programs' outputs, each times a multiple. On an end of its axis a factor keeps only a drift that points inward.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(Factor[] factors, ReadOnlySpan<(LaneMachine Machine, double Multiple)> parts)
    {
        Array.ForEach(_terms, Array.Clear);
        foreach (var (machine, multiple) in parts)
            Add(factors, machine, multiple);
        ShareVariance();
        for (int factor = 0, stride = 1; factor < _axes.Length; stride *= _axes[factor++].Count)
        {
            for (var first = 0; first < Nodes; first += stride * _axes[factor].Count)
            {
                Truncate(factor, first, stride, inward: 1);
                Truncate(factor, first + (stride * (_axes[factor].Count - 1)), stride, inward: -1);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Factor[] factors, LaneMachine machine, double multiple)
    {
        Span<int> indices = stackalloc int[_axes.Length];
        Span<double> states = stackalloc double[_axes.Length * LaneMath.Width];
        indices.Clear();
        for (var first = 0; first < Nodes; first += LaneMath.Width)
        {
            for (var lane = 0; lane < LaneMath.Width; lane++)
            {
                for (var i = 0; i < _axes.Length; i++)
                    states[(i * LaneMath.Width) + lane] = _axes[i].States[indices[i]];
                for (var i = 0; i < _axes.Length && ++indices[i] == _axes[i].Count; i++)
                    indices[i] = 0;
            }

            for (var i = 0; i < _axes.Length; i++)
                machine.Set(factors[i].State, Vector512.Create<double>(states[(i * LaneMath.Width)..]));
            machine.Run();
            for (var term = 0; term < _terms.Length; term++)
                (Vector512.Create(_terms[term], first) + (machine[term] * multiple)).CopyTo(_terms[term], first);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShareVariance()
    {
        // Each factor's is the slope of X's noise on its own.
        Span<double> slopes = stackalloc double[_axes.Length];
        for (var node = 0; node < Nodes; node++)
        {
            double variance = Variance[node], explained = 0, mixed = 0;
            for (var i = 0; i < slopes.Length; i++)
            {
                slopes[i] = OwnCovariance(i, i)[node] is > 0 and var own ? Covariance(i)[node] / own : 0;
                explained += ImplicitVariances[i][node] = slopes[i] * Covariance(i)[node];
                for (var j = 0; j < i; j++)
                    mixed += 2 * slopes[i] * slopes[j] * OwnCovariance(i, j)[node];
            }

            var (rest, least) = (variance - explained, LeastExplained * Math.Abs(variance));
            var shared = Math.Max(Math.Max(rest, StabilizingShare * (rest + mixed)), 0);
            var perExplained = shared > 0 ? shared / (explained + (slopes.Length * least)) : 0;
            ExplicitVariance[node] = rest - shared;
            foreach (var shares in ImplicitVariances)
                shares[node] += perExplained * (shares[node] + least);
        }
    }

    private void Truncate(int factor, int first, int count, int inward)
    {
        foreach (ref var drift in OwnDrift(factor).AsSpan(first, count))
            drift = inward * Math.Max(inward * drift, 0);
        Array.Clear(Covariance(factor), first, count);
        for (var other = 0; other < _axes.Length; other++)
            Array.Clear(OwnCovariance(factor, other), first, count);
    }
}
