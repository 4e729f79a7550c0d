using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Numerics;
using static AeWeak.Engine.Numerics.Quads;
using Quad = System.Runtime.Intrinsics.Vector256<double>;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>
/// For a second state whose coefficients do not read the first, as a stochastic volatility's do not. All lines then share one
/// system, which stays in the processor's cache.
/// </summary>
internal sealed unsafe class AutonomousAxisOperator : ISecondAxisOperator
{
    private const int Diagonals = AxisOperator.Diagonals;

    /// <summary>Lines that are worked on together: few enough for the nearest cache, and enough to hide a recurrence's latency.</summary>
    private const int Block = 4 * Width;

    private readonly AxisOperator _system;
    private readonly AlignedBuffer _memory;
    private readonly nint _lines, _count, _columns;

    /// <summary>Seven rows of an entry for each column.</summary>
    private readonly double* _across;

    /// <summary>A block of lines, transposed, with rows of zeros at either end.</summary>
    private readonly double* _turned;

    public AutonomousAxisOperator(Grid grid, Direction direction)
    {
        (_lines, _count, _columns) = (grid.Axes[0].Count, grid.Columns, Padded(grid.Columns));
        _system = new AxisOperator(grid.Stencils[1], Width, direction);
        _memory = new AlignedBuffer((Diagonals * _columns) + ((_columns + (2 * Stencils.Radius)) * Block));
        _memory.Span.Clear();
        _across = _memory.Pointer;
        _turned = _across + (Diagonals * _columns) + (Stencils.Radius * Block);
    }

    /// <summary>Whether every line of these coefficients equals the first.</summary>
    public static bool Suits(Grid grid, NodeCoefficients coefficients)
    {
        return Repeats(coefficients.Drift(1)) && Repeats(coefficients.Variance(1)) && Repeats(coefficients.Damping(1));

        bool Repeats(Span<double> values) => MemoryMarshal.AsBytes(values[grid.Columns..grid.Size]).SequenceEqual(
            MemoryMarshal.AsBytes(values[..(grid.Size - grid.Columns)]));
    }

    public void Assemble(double* drift, double* variance, double* damping)
    {
        using var copies = new AlignedBuffer(3 * _count * Width);
        var quads = (Quad*)copies.Pointer;
        for (nint j = 0; j < _count; j++)
            (quads[j], quads[_count + j], quads[(2 * _count) + j]) = (All(drift[j]), All(variance[j]), All(damping[j]));
        _system.Assemble((double*)quads, (double*)(quads + _count), (double*)(quads + (2 * _count)));
        for (nint entry = 0; entry < Diagonals * _count; entry++)
            _across[(entry % Diagonals * _columns) + (entry / Diagonals)] = _system.Entries[entry][0];
    }

    public void Factor(double h) => _system.Factor(h, isReversed: false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double* values, double factor, double constant, double* result)
    {
        var (c, scale, start) = (_columns, All(factor), All(constant));
        for (nint first = 0; first < _lines; first += Block)
        {
            for (nint column = 0, end = Math.Min(first + Block, _lines) * c; column < c; column += Width)
            {
                var w = _across + column;
                var (w0, w1, w2, w3) = (At(w) * scale, At(w + c) * scale, At(w + (2 * c)) * scale, At(w + (3 * c)) * scale);
                var (w4, w5, w6) = (At(w + (4 * c)) * scale, At(w + (5 * c)) * scale, At(w + (6 * c)) * scale);
                for (var at = (first * c) + column; at < end; at += c)
                {
                    var u = values + at;
                    var left = Fma(w0, At(u - 3), Fma(w1, At(u - 2), Fma(w2, At(u - 1), w3 * At(u))));
                    ((left + Fma(w4, At(u + 1), Fma(w5, At(u + 2), w6 * At(u + 3)))) + start).Store(result + at);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* rightSide, double* result)
    {
        for (nint first = 0, rows = Padded((int)_lines), c = _columns; first < rows; first += Block)
        {
            var lines = Math.Min(Block, rows - first);
            Transpose(rightSide + (first * c), c, _turned, Block, lines, c);
            Eliminate(lines);
            Transpose(_turned, Block, result + (first * c), c, c, lines);
        }
    }

    public void Dispose()
    {
        _system.Dispose();
        _memory.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(nint lines)
    {
        Quad* lower = _system.Lower, upper = _system.Upper;
        var count = _count;
        for (nint line = 0; line < lines; line += 2 * Width)
        {
            // Two independent recurrences, each with its last three values in registers.
            var u = (Quad*)(_turned + line);
            Quad a1 = default, a2 = default, a3 = default, b1 = default, b2 = default, b3 = default;
            for (Quad* f = lower, end = f + (count * AxisOperator.LowerWidth); f < end; f += AxisOperator.LowerWidth, u += Block / Width)
            {
                Quad l3 = f[0], l2 = f[1], pivot = f[3], l1 = f[2] * pivot;
                Quad a = Fma(l1, a1, Fma(l2, a2, Fma(l3, a3, u[0])) * pivot), b = Fma(l1, b1, Fma(l2, b2, Fma(l3, b3, u[1])) * pivot);
                (a3, b3) = (a2, b2);
                (a2, b2) = (a1, b1);
                u[0] = a1 = a;
                u[1] = b1 = b;
            }

            a1 = a2 = a3 = b1 = b2 = b3 = default;
            for (var f = upper + ((count - 1) * AxisOperator.UpperWidth); f >= upper; f -= AxisOperator.UpperWidth)
            {
                u -= Block / Width;
                Quad u1 = f[0], u2 = f[1], u3 = f[2];
                Quad a = Fma(u1, a1, Fma(u2, a2, Fma(u3, a3, u[0]))), b = Fma(u1, b1, Fma(u2, b2, Fma(u3, b3, u[1])));
                (a3, b3) = (a2, b2);
                (a2, b2) = (a1, b1);
                u[0] = a1 = a;
                u[1] = b1 = b;
            }
        }
    }
}
