using System.Runtime.CompilerServices;
using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Simulation;

/// <summary>What drives a block of 64 paths: for each step and each motion, eight vectors of numbers of unit variance.</summary>
internal abstract class Shocks : IDisposable
{
    public const int Vectors = 8, Paths = Vectors * LaneMath.Width;

    /// <summary>May scale each path's weight, which starts at 1.</summary>
    public abstract void Begin(int replicate, long block, Span<Lanes> weights);

    /// <summary>By motion, and then by vector.</summary>
    public abstract ReadOnlySpan<Lanes> Of(int step);

    public abstract void Dispose();
}

/// <summary>Independent normal numbers, made as each step needs them, so that memory does not grow with the steps.</summary>
internal sealed class PseudoRandomShocks(long seed, int steps, int motions) : Shocks
{
    private readonly AlignedBuffer _numbers = new(motions * Paths);
    private readonly ulong _key = Uniforms.Key(0, seed);
    private long _first;

    public override void Begin(int replicate, long block, Span<Lanes> weights) => _first = ((block * Tally.Replicates) + replicate) * steps * motions * Paths;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ReadOnlySpan<Lanes> Of(int step)
    {
        var numbers = _numbers.Lanes;
        var first = _first + ((long)step * motions * Paths);
        for (var i = 0; i < numbers.Length; i++)
            numbers[i] = LaneMath.NormalQuantile(Uniforms.At(_key, first + (i * LaneMath.Width)));
        return numbers;
    }

    public override void Dispose() => _numbers.Dispose();
}

/// <summary>
/// Normal numbers from scrambled Sobol points. A Brownian bridge spends the best dimensions on the path's ends and
/// middles, and makes walks of n and 2n equal steps follow the same paths. Dimensions past the table are pseudo-random.
/// </summary>
internal sealed class SobolShocks : Shocks
{
    private readonly Step[] _steps;
    private readonly int _motions;
    private readonly ulong _key;
    private readonly AlignedBuffer _walk;
    private readonly List<(int Left, int Middle, int Right, double Share, double Deviation)> _bridge = [];

    /// <summary>For each dimension, the points of a block's own indices.</summary>
    private readonly uint[] _withinBlock;

    public SobolShocks(long seed, Mesh mesh, int motions)
    {
        var steps = mesh.Steps;
        (_steps, _motions, _key) = (steps, motions, Uniforms.Key(1, seed));
        _walk = new AlignedBuffer((steps.Length + 1L) * motions * Paths);
        _withinBlock = new uint[Math.Min(steps.Length * motions, SobolPoints.Dimensions) * Paths];
        for (var i = 0; i < _withinBlock.Length; i++)
            _withinBlock[i] = SobolPoints.Reversed(i / Paths, i % Paths);

        _bridge.Add((0, steps.Length, 0, 0, Math.Sqrt(Length(0, steps.Length))));

        // The coarsest walk's points come first, so that each has the same dimensions however finely its steps are cut.
        Bisect([(0, steps.Length)], mesh.Refinement);
        Bisect(Enumerable.Range(0, steps.Length / mesh.Refinement).Select(i => (i * mesh.Refinement, (i + 1) * mesh.Refinement)), 1);

        void Bisect(IEnumerable<(int Left, int Right)> whole, int unit)
        {
            var spans = new Queue<(int Left, int Right)>(whole);
            while (spans.TryDequeue(out var span))
            {
                if (span.Right - span.Left < 2 * unit)
                    continue;
                var middle = (span.Left + span.Right) / (2 * unit) * unit;
                var (before, after) = (Length(span.Left, middle), Length(middle, span.Right));
                _bridge.Add((span.Left, middle, span.Right, before / (before + after), Math.Sqrt(before * after / (before + after))));
                spans.Enqueue((span.Left, middle));
                spans.Enqueue((middle, span.Right));
            }
        }

        double Length(int from, int to) => steps[from..to].Sum(step => step.Length);
    }

    private int Stride => _motions * Vectors;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Begin(int replicate, long block, Span<Lanes> weights)
    {
        var walk = _walk.Lanes;
        var (stride, dimension, replicateKey) = (Stride, 0, Uniforms.Key(_key, replicate));
        walk[..stride].Clear();
        foreach (var (left, middle, right, share, deviation) in _bridge)
        {
            for (var at = 0; at < stride; dimension++)
            {
                var (key, isSobol) = (Uniforms.Key(replicateKey, dimension), dimension < SobolPoints.Dimensions);
                var ofBlock = Vector256.Create(isSobol ? SobolPoints.Reversed(dimension, block * Paths) : 0);
                for (var path = 0; path < Paths; path += LaneMath.Width, at++)
                {
                    var uniform = isSobol ? SobolPoints.Scrambled(ofBlock ^ Vector256.Create(_withinBlock, (dimension * Paths) + path), key) : Uniforms.At(key, (block * Paths) + path);
                    var start = walk[(left * stride) + at];
                    walk[(middle * stride) + at] = LaneMath.Fma(LaneMath.NormalQuantile(uniform), LaneMath.All(deviation), LaneMath.Fma(walk[(right * stride) + at] - start, LaneMath.All(share), start));
                }
            }
        }

        for (var step = 0; step < _steps.Length; step++)
        {
            var scale = 1 / Math.Sqrt(_steps[step].Length);
            for (var at = step * stride; at < (step + 1) * stride; at++)
                walk[at] = (walk[at + stride] - walk[at]) * scale;
        }
    }

    public override ReadOnlySpan<Lanes> Of(int step) => _walk.Lanes.Slice(step * Stride, Stride);

    public override void Dispose() => _walk.Dispose();
}
