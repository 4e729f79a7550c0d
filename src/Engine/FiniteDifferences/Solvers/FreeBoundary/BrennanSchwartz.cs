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
    /// <summary>Where a step spreads over a small part of a cell only, the boundary's place within it means little, and its correction fades.</summary>
    private const double LeastCoupling = 0.02;

    /// <summary>Of the obstacle. Contact that is shallower is rounding.</summary>
    private const double Rounding = 1e-11;

    /// <summary>
    /// Of its size without drift. Where a drift outruns the noise across a cell, the gaps no longer fix the boundary's place. The lift
    /// is then tiny, but its derivatives are unbounded and would make a bump grow from step to step, so they are left out.
    /// </summary>
    private const double LeastDeterminant = 0.25;

    private const ulong AllLanes = (1 << LaneMath.Width) - 1;

    private readonly double[] _nodes;
    private readonly int _first, _stride;
    private readonly AlignedBuffer _memory;

    /// <summary>After elimination u = c + coupling times the u before, where c = pivot times f + carry times the c after.</summary>
    private readonly double* _pivots, _carries, _couplings;

    /// <summary>Where the latest solution met or left the obstacle, in the order of substitution; null if no bump will ask.</summary>
    private Crossing[]? _crossings;
    private int _crossingCount;
    private ulong _startsFree;
    private double _h;

    public BrennanSchwartz(double[] nodes, bool isReversed, bool keepsContact)
    {
        _crossings = keepsContact ? new Crossing[2 * LaneMath.Width] : null;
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
        _h = h;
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

    /// <summary>Solves, and keeps the contact for <see cref="SolveBumped"/>.</summary>
    /// <returns>As bits, the lanes in which contact began again after some free nodes, and those in which it had also ended before.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public (ulong Interior, ulong Repeated) Solve(in ObstacleProblem problem)
    {
        Eliminate(problem);
        nint stride = _stride, j = _first;
        var (intercept, slope) = (problem.Intercepts, problem.Slope);
        var result = problem.Result;
        var couplings = _couplings;
        fixed (double* nodes = _nodes)
        {
            var obstacle = intercept + LaneMath.All(slope * nodes[j]);
            var gap = result[j] - obstacle;
            var wasFree = Vector512.GreaterThan(gap, Lanes.Zero).ExtractMostSignificantBits();
            var run = result[j] = Vector512.MaxNative(result[j], obstacle);
            (_startsFree, _crossingCount) = (wasFree, 0);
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
                    candidate = LaneMath.Fma(Lift(gap, nextGap, j - stride, isFree, result), LaneMath.All(couplings[j]), candidate);
                    wasFree = isFree;
                }

                result[j] = run = Vector512.MaxNative(candidate, obstacle);
                gap = nextGap;
            }

            return (interior, repeated);
        }
    }

    /// <summary>
    /// Solves a slightly bumped problem to first order, which is the tangent of the latest solve: it has the same contact and factorization,
    /// and the change of A acts on that solution as a source. A solve of its own would cost more, and now and then find another node
    /// in contact, whose small jump over so small a bump would spoil a Greek.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void SolveBumped(in ObstacleProblem problem, GeneratorChange change, Lanes* solution)
    {
        if (change.IsZero)
            Eliminate(problem);
        else
            Eliminate(problem, change, solution);

        nint stride = _stride, j = _first, end = _first + (_nodes.Length * stride);
        var (intercept, slope, free) = (problem.Intercepts, problem.Slope, _startsFree);
        var result = problem.Result;
        var couplings = _couplings;
        Lanes run = Lanes.Zero, gap = Lanes.Zero;
        fixed (double* nodes = _nodes)
        {
            for (var next = 0; ; next++)
            {
                var (until, isFree) = (next < _crossingCount ? _crossings![next].Node + stride : end, LaneMath.Mask(free));
                for (; free == AllLanes && j != until; j += stride)
                    result[j] = run = LaneMath.Fma(run, LaneMath.All(couplings[j]), result[j]);
                for (; j != until; j += stride)
                {
                    var obstacle = intercept + LaneMath.All(slope * nodes[j]);
                    var candidate = LaneMath.Fma(run, LaneMath.All(couplings[j]), result[j]);
                    result[j] = run = Vector512.ConditionalSelect(isFree, candidate, obstacle);
                    gap = candidate - obstacle;
                }

                if (j == end)
                    return;
                ref var crossing = ref _crossings![next];
                var nextGap = LaneMath.Fma(run, LaneMath.All(couplings[j]), result[j]) - (intercept + LaneMath.All(slope * nodes[j]));
                run += BumpedLift(crossing, gap, nextGap, change, result);
                free = crossing.FreeAfter;
            }
        }
    }

    public void Dispose() => _memory.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(in ObstacleProblem problem)
    {
        nint stride = _stride, j = _first + ((_nodes.Length - 1) * stride);
        Lanes run = Lanes.Zero, share = LaneMath.All(problem.Blend);
        Lanes* start = problem.Start, stage = problem.Stage, result = problem.Result;
        double* pivots = _pivots, carries = _carries;
        for (var left = _nodes.Length; left > 0; left--, j -= stride)
            result[j] = run = LaneMath.Fma(run, LaneMath.All(carries[j]), LaneMath.Fma(stage[j] - start[j], share, start[j]) * LaneMath.All(pivots[j]));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(in ObstacleProblem problem, GeneratorChange change, Lanes* solution)
    {
        nint stride = _stride, j = _first + ((_nodes.Length - 1) * stride);
        Lanes run = Lanes.Zero, share = LaneMath.All(problem.Blend), behind = solution[j + stride] - solution[j];
        Lanes* start = problem.Start, stage = problem.Stage, result = problem.Result;
        double* pivots = _pivots, carries = _carries;
        var (h, isBlended) = (_h, problem.Blend != 0);
        fixed (double* toNext = stride > 0 ? change.Before : change.After, toLast = stride > 0 ? change.After : change.Before)
        {
            for (var left = _nodes.Length; left > 0; left--, j -= stride)
            {
                var ahead = solution[j] - solution[j - stride];
                var right = isBlended ? LaneMath.Fma(stage[j] - start[j], share, start[j]) : start[j];
                right = LaneMath.Fma(behind, LaneMath.All(h * toLast[j]), LaneMath.Fma(ahead, LaneMath.All(-h * toNext[j]), right));
                result[j] = run = LaneMath.Fma(run, LaneMath.All(carries[j]), right * LaneMath.All(pivots[j]));
                behind = ahead;
            }
        }
    }

    /// <summary>
    /// Projection makes the value touch the obstacle at a node, which errs by an amount that jumps about with the mesh. By smooth
    /// pasting it is κ(x − b)² above the obstacle instead, with x in cells from the last node of contact. The two gaps give κ and b,
    /// and the result is that parabola at the node. The node keeps it if it turns out to be on the free side.
    /// </summary>
    /// <param name="gap">κ(mb² − l(1 + b)²), where l is the coupling. In contact the right side lacks the parabola, so m is 1 less the pivot.</param>
    /// <param name="nextGap">κ((1 − b)² − lb²).</param>
    /// <param name="node">The last of contact.</param>
    /// <param name="freeAfter">As bits, the lanes in which the next node is free.</param>
    /// <param name="result">The values.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Lift(Lanes gap, Lanes nextGap, nint node, ulong freeAfter, Lanes* result)
    {
        var l = _couplings[node];
        var (coupled, fade) = (nextGap * l, l < LeastCoupling ? l * l / (LeastCoupling * LeastCoupling) : 1);
        var isFree = Vector512.GreaterThan(coupled + gap, Lanes.Zero);
        var m = Lanes.One - Vector512.AndNot(LaneMath.All(_pivots[node]), isFree);
        var (square, linear, constant) = ((nextGap * m) - coupled - (gap * (1 - l)), coupled - gap, -coupled - gap);
        var b = constant / (linear + Vector512.Sqrt(Vector512.MaxNative((linear * linear) - (square * constant), Lanes.Zero)));
        var rise = LaneMath.Fma(b, LaneMath.Fma(b, Lanes.One - m, LaneMath.All(2 * (l - 1))), LaneMath.All(1 + l));
        var leaves = Vector512.GreaterThan(coupled, Lanes.Zero) & Vector512.LessThanOrEqual(gap, Lanes.Zero);
        var curvature = ((nextGap - gap) * fade / rise) & leaves;
        b &= leaves;
        var lift = curvature * b * b;
        result[node] += lift & isFree;
        if (_crossings is not null)
            Keep(node, freeAfter, fade, new Parabola(curvature, b, m, leaves, isFree));
        return lift;
    }

    /// <summary>The lift is of degree 1 in the two gaps, so its derivatives by them give it for any gaps near these.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private void Keep(nint node, ulong freeAfter, double fade, in Parabola parabola)
    {
        if (_crossingCount == _crossings!.Length)
            Array.Resize(ref _crossings, 2 * _crossingCount);
        ref var crossing = ref _crossings[_crossingCount++];
        var (l, b) = (_couplings[node], parabola.Boundary);
        var (ahead, behind) = (Lanes.One - b, Lanes.One + b);
        var determinant = (ahead * behind * (2 * l)) + (b * ((behind * (l * l)) - (parabola.M * ahead)));
        var isRegular = Vector512.GreaterThan(determinant, (ahead + LaneMath.All(l)) * (LeastDeterminant * l));
        var factor = (b * -fade / determinant) & parabola.Leaves & isRegular;
        (crossing.Node, crossing.FreeAfter) = (node, freeAfter);
        crossing.ByGap = factor * ahead;
        crossing.ByNextGap = factor * behind * l;
        crossing.KeepsLift = parabola.IsFree;
        crossing.LackedAtNode = Vector512.AndNot(parabola.Curvature * b * b, parabola.IsFree);
        crossing.LackedBefore = parabola.Curvature * behind * behind;
    }

    /// <summary>Given the bumped problem's gaps. Its source saw the obstacle in contact, where the lift assumes the parabola.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes BumpedLift(in Crossing crossing, Lanes gap, Lanes nextGap, GeneratorChange change, Lanes* result)
    {
        nint node = crossing.Node, next = node + _stride;
        if (!change.IsZero)
        {
            var (before, after) = _stride > 0 ? (change.Before, change.After) : (change.After, change.Before);
            var atNext = crossing.LackedAtNode * (_h * before[next] * _pivots[next]);
            var atNode = (crossing.LackedBefore * before[node]) - (crossing.LackedAtNode * (before[node] + after[node]));
            gap += (atNode * (_h * _pivots[node])) + (atNext * _carries[node]);
            nextGap += atNext;
            result[next] += atNext;
        }

        var lift = LaneMath.Fma(crossing.ByGap, gap, crossing.ByNextGap * nextGap);
        result[node] += lift & crossing.KeepsLift;
        return lift;
    }

    /// <summary>The κ, b and m of <see cref="Lift"/>, the lanes that have them, and those whose node is on the free side.</summary>
    private readonly record struct Parabola(Lanes Curvature, Lanes Boundary, Lanes M, Lanes Leaves, Lanes IsFree);

    /// <summary>A node after which contact begins or ends in some lanes.</summary>
    private struct Crossing
    {
        public nint Node;
        public ulong FreeAfter;

        /// <summary>The lift's derivatives, and the lanes in which the node keeps it.</summary>
        public Lanes ByGap, ByNextGap, KeepsLift;

        /// <summary>By how much the parabola is above the solution at the node, and at the one before.</summary>
        public Lanes LackedAtNode, LackedBefore;
    }
}
