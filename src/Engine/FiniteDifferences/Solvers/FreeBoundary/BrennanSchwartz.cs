using System.Runtime.CompilerServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>
/// Solves u − hAu = f with u kept above an obstacle, for a tridiagonal A and one problem in each SIMD lane, by eliminating
/// toward the side of exercise and projecting on the way back (Brennan and Schwartz, 1977). The other order of the nodes
/// gives the far boundary of an exercise region that has two (Le Floc'h, 2022).
/// </summary>
internal sealed unsafe class BrennanSchwartz : IDisposable
{
    /// <summary>Where a step spreads less than about half a cell, the boundary's place within a cell means little, and its correction fades.</summary>
    private const double LeastCoupling = 0.15;

    /// <summary>Of the obstacle. Contact that is shallower is rounding.</summary>
    private const double Rounding = 1e-11;

    private readonly double[] _nodes;
    private readonly int _first, _stride;
    private readonly AlignedBuffer _memory;

    /// <summary>After elimination u = c + coupling times the u before, where c = pivot times f + carry times the c after.</summary>
    private readonly double* _pivots, _carries, _couplings;

    public BrennanSchwartz(double[] nodes, bool isReversed)
    {
        (_nodes, _first, _stride) = (nodes, isReversed ? nodes.Length - 1 : 0, isReversed ? -1 : 1);
        _memory = new AlignedBuffer(3 * nodes.Length);
        _pivots = _memory.Pointer;
        _carries = _pivots + nodes.Length;
        _couplings = _carries + nodes.Length;
    }

    /// <summary>Given each row's weights of A on the node before and the node after. Rows of A sum to zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double[] before, double[] after, double h)
    {
        if (_stride < 0)
            (before, after) = (after, before);
        double coupling = 0;
        for (int k = _nodes.Length, j = _first + ((k - 1) * _stride); k > 0; k--, j -= _stride)
        {
            var (lower, upper) = (h * before[j], h * after[j]);
            var diagonal = Math.FusedMultiplyAdd(-upper, coupling, 1 + lower + upper);
            var pivot = 1 / diagonal;
            _pivots[j] = pivot;
            _carries[j] = upper * pivot;
            _couplings[j] = coupling = lower / diagonal;
        }
    }

    /// <summary>The obstacle is the intercepts plus the slope times the nodes, and f is a blend of two vectors, either of which may be the result.</summary>
    /// <returns>As bits, the lanes in which contact began again after some free nodes, and those in which it had also ended before.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (ulong Interior, ulong Repeated) Solve(Lanes* start, Lanes* stage, double blend, in Lanes intercepts, double slope, Lanes* result)
    {
        nint stride = _stride, j = _first + ((_nodes.Length - 1) * stride);
        Lanes run = Lanes.Zero, share = LaneMath.All(blend), intercept = intercepts;
        double* pivots = _pivots, carries = _carries, couplings = _couplings;
        for (var left = _nodes.Length; left > 0; left--, j -= stride)
            result[j] = run = LaneMath.Fma(run, LaneMath.All(carries[j]), LaneMath.Fma(stage[j] - start[j], share, start[j]) * LaneMath.All(pivots[j]));

        fixed (double* nodes = _nodes)
        {
            j = _first;
            var obstacle = intercept + LaneMath.All(slope * nodes[j]);
            var gap = result[j] - obstacle;
            var wasFree = Vector512.GreaterThan(gap, Lanes.Zero).ExtractMostSignificantBits();
            result[j] = run = Vector512.MaxNative(result[j], obstacle);
            ulong released = 0, interior = 0, repeated = 0;
            for (var left = _nodes.Length - 1; left > 0; left--)
            {
                j += stride;
                var candidate = LaneMath.Fma(run, LaneMath.All(couplings[j]), result[j]);
                obstacle = intercept + LaneMath.All(slope * nodes[j]);
                var nextGap = candidate - obstacle;
                var isFree = Vector512.GreaterThan(nextGap, Lanes.Zero).ExtractMostSignificantBits();
                if (isFree != wasFree)
                {
                    // The ends are truncated, and what happens on them shows no region.
                    var deep = Vector512.LessThan(Vector512.MinNative(gap, nextGap), Vector512.Abs(obstacle) * -Rounding).ExtractMostSignificantBits();
                    var touched = left > 1 ? wasFree & ~isFree & deep : 0;
                    (interior, repeated) = (interior | touched, repeated | (touched & released));
                    released |= j != _first + stride ? isFree & ~wasFree & deep : 0;
                    candidate = LaneMath.Fma(Lift(gap, nextGap, j - stride, result), LaneMath.All(couplings[j]), candidate);
                    wasFree = isFree;
                }

                result[j] = run = Vector512.MaxNative(candidate, obstacle);
                gap = nextGap;
            }

            return (interior, repeated);
        }
    }

    public void Dispose() => _memory.Dispose();

    /// <summary>
    /// Projection makes the value touch the obstacle at a node, which errs by an amount that jumps about with the mesh. By smooth
    /// pasting it is κ(x − b)² above the obstacle instead, with x in cells from the last node of contact. The two gaps give κ and b,
    /// and the result is that parabola at the node. The node keeps it if it turns out to be on the free side.
    /// </summary>
    /// <param name="gap">κ(mb² − l(1 + b)²), where l is the coupling. In contact the right side lacks the parabola, so m is 1 less the pivot.</param>
    /// <param name="nextGap">κ((1 − b)² − lb²).</param>
    /// <param name="node">The last of contact.</param>
    /// <param name="result">The values.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Lift(Lanes gap, Lanes nextGap, nint node, Lanes* result)
    {
        var l = _couplings[node];
        var (coupled, fade) = (nextGap * l, l < LeastCoupling ? l * l / (LeastCoupling * LeastCoupling) : 1);
        var isFree = Vector512.GreaterThan(coupled + gap, Lanes.Zero);
        var m = Lanes.One - Vector512.AndNot(LaneMath.All(_pivots[node]), isFree);
        var (square, linear, constant) = ((nextGap * m) - coupled - (gap * (1 - l)), coupled - gap, -coupled - gap);
        var b = constant / (linear + Vector512.Sqrt(Vector512.MaxNative((linear * linear) - (square * constant), Lanes.Zero)));
        var rise = LaneMath.Fma(b, LaneMath.Fma(b, Lanes.One - m, LaneMath.All(2 * (l - 1))), LaneMath.All(1 + l));
        var leaves = Vector512.GreaterThan(coupled, Lanes.Zero) & Vector512.LessThanOrEqual(gap, Lanes.Zero);
        var lift = ((nextGap - gap) * b * b * fade / rise) & leaves;
        result[node] += lift & isFree;
        return lift;
    }
}
