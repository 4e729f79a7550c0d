using System.Runtime.CompilerServices;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Numerics;
using static AeWeak.Engine.Numerics.Quads;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>
/// The generator's terms along one axis, or their transpose: seven diagonals down the rows of a table, with one system in each
/// column, so that every inner loop is a SIMD loop.
/// </summary>
internal sealed unsafe class AxisOperator : IDisposable
{
    private const int Radius = Stencils.Radius, Diagonals = Stencils.Width;

    private readonly Stencils _stencils;
    private readonly bool _isTransposed;
    private bool _isReversed;
    private readonly nint _rows, _columns, _quads;
    private readonly AlignedBuffer _memory;

    /// <summary>Seven entries for each four columns of each row, with rows of zeros around them.</summary>
    private readonly Quad* _entries;

    /// <summary>Of I − hA in the same places: the lower factor's three, the pivot's inverse, and the upper factor's three, negated.</summary>
    private readonly Quad* _factors;

    public AxisOperator(Stencils stencils, int paddedColumns, Direction direction)
    {
        (_stencils, _isTransposed) = (stencils, direction == Direction.Forward);
        (_rows, _columns, _quads) = (stencils.Gaps.Length, paddedColumns, paddedColumns / Width);
        var (margin, length) = (Radius * _quads * Diagonals, _rows * _quads * Diagonals);
        _memory = new AlignedBuffer(((4 * margin) + (2 * length)) * Width);
        _memory.Span.Clear();
        _entries = (Quad*)_memory.Pointer + margin;
        _factors = _entries + length + (2 * margin);
    }

    /// <summary>From tables with the axis down their rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Assemble(double* drift, double* variance, double* damping)
    {
        var rowLength = _quads * Diagonals;
        for (var row = 0; row < _rows; row++)
        {
            for (var k = 0; k < Diagonals; k++)
            {
                var weight = (row * Diagonals) + k;
                Quad first = All(_stencils.First[weight]), second = All(0.5 * _stencils.Second[weight]), upwind = All(_stencils.Damping[weight]);
                var entry = _entries + (_isTransposed ? ((row + k - Radius) * rowLength) + Diagonals - 1 - k : (row * rowLength) + k);
                for (nint at = row * _columns, end = at + _columns; at < end; at += Width, entry += Diagonals)
                    *entry = Fma(At(drift + at), first, Fma(At(variance + at), second, At(damping + at) * upwind));
            }
        }
    }

    /// <summary>Sets the result to a start plus a multiple of A times the values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double* values, double factor, double* start, double* result)
    {
        var (c, scale) = (_columns, All(factor));
        var a = _entries;
        for (nint at = 0, end = _rows * c; at < end; at += Width, a += Diagonals)
        {
            var u = values + at;
            var below = Fma(a[0], At(u - (3 * c)), Fma(a[1], At(u - (2 * c)), Fma(a[2], At(u - c), a[3] * At(u))));
            var above = Fma(a[4], At(u + c), Fma(a[5], At(u + (2 * c)), a[6] * At(u + (3 * c))));
            Fma(below + above, scale, At(start + at)).Store(result + at);
        }
    }

    /// <summary>Elimination without pivoting, which a diffusion's generator does not need: from the first row, or else from the last.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(double h, bool isReversed)
    {
        _isReversed = isReversed;
        var (rowLength, scale) = (_quads * Diagonals, All(h));
        nint k = isReversed ? -1 : 1, next = k * rowLength;
        for (nint left = _rows, start = isReversed ? (_rows - 1) * rowLength : 0; left > 0; left--, start += next)
        {
            Quad* a = _entries + start + Radius, f = _factors + start;
            for (var end = f + rowLength; f < end; a += Diagonals, f += Diagonals)
            {
                Quad* one = f - next, two = one - next, three = two - next;
                var l3 = a[-3 * k] * scale;
                var l2 = Fma(l3, three[4], a[-2 * k] * scale);
                var l1 = Fma(l2, two[4], Fma(l3, three[5], a[-k] * scale));
                var pivot = Quad.One / (Quad.One - Fma(l1, one[4], Fma(l2, two[5], Fma(l3, three[6], a[0] * scale))));
                f[0] = l3;
                f[1] = l2;
                f[2] = l1;
                f[3] = pivot;
                f[4] = Fma(l1, one[5], Fma(l2, two[6], a[k] * scale)) * pivot;
                f[5] = Fma(l1, one[6], a[2 * k] * scale) * pivot;
                f[6] = a[3 * k] * scale * pivot;
            }
        }
    }

    /// <summary>
    /// The result may be the right-hand side itself. Unless the bounds are null it is held above them, or below them, on the way back
    /// (Brennan and Schwartz, 1977), which solves the obstacle problem if contact begins at the row that was eliminated last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* rightSide, double* result, double* bounds = null, bool holdsBelow = false)
    {
        nint columns = _columns, c = _isReversed ? -columns : columns, start = _isReversed ? (_rows - 1) * columns : 0;
        for (var left = _rows; left > 0; left--, start += c)
        {
            var f = _factors + (start / Width * Diagonals);
            for (nint at = start, end = at + columns; at < end; at += Width, f += Diagonals)
            {
                var u = result + at;
                (Fma(f[2], At(u - c), Fma(f[1], At(u - (2 * c)), Fma(f[0], At(u - (3 * c)), At(rightSide + at)))) * f[3]).Store(u);
            }
        }

        for (var left = _rows; left > 0; left--)
        {
            start -= c;
            var f = _factors + (start / Width * Diagonals);
            for (nint at = start, end = at + columns; at < end; at += Width, f += Diagonals)
            {
                var u = result + at;
                var value = Fma(f[4], At(u + c), Fma(f[5], At(u + (2 * c)), Fma(f[6], At(u + (3 * c)), At(u))));
                if (bounds != null)
                    value = holdsBelow ? Vector256.MinNative(value, At(bounds + at)) : Vector256.MaxNative(value, At(bounds + at));
                value.Store(u);
            }
        }
    }

    public void Dispose() => _memory.Dispose();
}
