using System.Runtime.CompilerServices;
using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Simulation.Paths;

namespace AeWeak.Engine.Simulation.RandomNumbers;

/// <summary>
/// Normal numbers from scrambled Sobol points. The Brownian bridge construction (Caflisch, Morokoff and Owen, 1997) spends the best
/// dimensions on a path's ends and middles, and makes meshes of n and 2n equal steps follow the same paths. Dimensions past the
/// table are pseudo-random.
/// </summary>
internal sealed class SobolShocks : Shocks
{
    private readonly Step[] _steps;
    private readonly int _motions;
    private readonly ulong _key;
    private readonly AlignedBuffer _brownian;
    private readonly List<(int Left, int Middle, int Right, double Share, double Deviation)> _bridge = [];

    /// <summary>For each dimension, the points of a block's own indices.</summary>
    private readonly uint[] _withinBlock;

    public SobolShocks(long seed, PathMesh mesh, int motions)
    {
        var steps = mesh.Steps;
        (_steps, _motions, _key) = (steps, motions, Uniforms.Key(1, seed));
        _brownian = new AlignedBuffer((steps.Length + 1L) * motions * Paths);
        _withinBlock = new uint[Math.Min(steps.Length * motions, SobolPoints.Dimensions) * Paths];
        for (var i = 0; i < _withinBlock.Length; i++)
            _withinBlock[i] = SobolPoints.Reversed(i / Paths, i % Paths);

        _bridge.Add((0, steps.Length, 0, 0, Math.Sqrt(Length(0, steps.Length))));

        // The coarsest mesh's points come first, so that each has the same dimensions however finely its steps are cut.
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
        var brownian = _brownian.Lanes;
        var (stride, dimension, replicateKey) = (Stride, 0, Uniforms.Key(_key, replicate));
        brownian[..stride].Clear();
        foreach (var (left, middle, right, share, deviation) in _bridge)
        {
            for (var at = 0; at < stride; dimension++)
            {
                var (key, isSobol) = (Uniforms.Key(replicateKey, dimension), dimension < SobolPoints.Dimensions);
                var ofBlock = Vector256.Create(isSobol ? SobolPoints.Reversed(dimension, block * Paths) : 0);
                for (var path = 0; path < Paths; path += LaneMath.Width, at++)
                {
                    var uniform = isSobol
                        ? SobolPoints.Scrambled(ofBlock ^ Vector256.Create(_withinBlock, (dimension * Paths) + path), key)
                        : Uniforms.At(key, (block * Paths) + path);
                    var start = brownian[(left * stride) + at];
                    var mean = LaneMath.Fma(brownian[(right * stride) + at] - start, LaneMath.All(share), start);
                    brownian[(middle * stride) + at] = LaneMath.Fma(LaneMath.NormalQuantile(uniform), LaneMath.All(deviation), mean);
                }
            }
        }

        for (var step = 0; step < _steps.Length; step++)
        {
            var scale = 1 / Math.Sqrt(_steps[step].Length);
            for (var at = step * stride; at < (step + 1) * stride; at++)
                brownian[at] = (brownian[at + stride] - brownian[at]) * scale;
        }
    }

    public override ReadOnlySpan<Lanes> Of(int step) => _brownian.Lanes.Slice(step * Stride, Stride);

    public override void Dispose() => _brownian.Dispose();
}
