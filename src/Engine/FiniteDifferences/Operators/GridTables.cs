using System.Runtime.CompilerServices;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>
/// Working tables of one value for each node, with both sides padded for SIMD. Zeros lie between them, as far as a stencil
/// reaches in the table or in its transpose.
/// </summary>
internal sealed unsafe class GridTables : IDisposable
{
    private readonly AlignedBuffer _memory;
    private readonly int _margin, _lines, _columns;

    public GridTables(Grid grid, int count)
    {
        (_lines, _columns) = (grid.Axes[0].Count, grid.Columns);
        (Rows, Columns) = (Quads.Padded(_lines), Quads.Padded(_columns));
        _margin = Stencils.Radius * Math.Max(Rows, Columns);
        _memory = new AlignedBuffer(_margin + ((long)count * (Size + _margin)));
        _memory.Span.Clear();
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Size => Rows * Columns;

    public double* this[int table] => _memory.Pointer + _margin + ((long)table * (Size + _margin));

    /// <summary>Copies a grid's vector into a table, plus a multiple of another unless that is empty. The padding is left as it is.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(double* table, ReadOnlySpan<double> values, ReadOnlySpan<double> direction = default, double factor = 0)
    {
        fixed (double* start = values[..(_lines * _columns)], along = direction)
        {
            for (var line = 0; line < _lines; line++)
                CopyRow(start + (line * _columns), along == null ? null : along + (line * _columns), factor, table + (line * Columns));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Store(double* table, Span<double> values)
    {
        fixed (double* start = values[..(_lines * _columns)])
        {
            for (var line = 0; line < _lines; line++)
                CopyRow(table + (line * Columns), null, 0, start + (line * _columns));
        }
    }

    public void Dispose() => _memory.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void CopyRow(double* from, double* direction, double factor, double* to)
    {
        nint column = 0, columns = _columns;
        for (; column + Quads.Width <= columns; column += Quads.Width)
        {
            var values = Quads.At(from + column);
            (direction == null ? values : Quads.Fma(Quads.At(direction + column), Quads.All(factor), values)).Store(to + column);
        }

        for (; column < columns; column++)
            to[column] = direction == null ? from[column] : Math.FusedMultiplyAdd(direction[column], factor, from[column]);
    }
}
