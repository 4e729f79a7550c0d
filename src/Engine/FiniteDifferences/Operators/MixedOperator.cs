using System.Runtime.CompilerServices;
using AeWeak.Engine.Meshes;
using static AeWeak.Engine.Numerics.Quads;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>The generator's mixed term, or its transpose: the covariance times one first difference along each axis.</summary>
internal sealed unsafe class MixedOperator : IDisposable
{
    private const int Radius = Stencils.Radius, Diagonals = Stencils.Width;

    /// <summary>Lines whose slopes are found together, and used while the nearest cache still holds them.</summary>
    private const int Block = 16;

    private readonly GridTables _tables;
    private readonly bool _isTransposed;
    private readonly int _lines;

    /// <summary>Seven weights for each row, and seven rows of a weight for each column.</summary>
    private readonly double[] _down, _across;

    public MixedOperator(Grid grid, Direction direction)
    {
        (_tables, _isTransposed, _lines) = (new GridTables(grid, 3), direction == Direction.Forward, grid.Axes[0].Count);
        (_down, _across) = (new double[Diagonals * _lines], new double[Diagonals * _tables.Columns]);
        for (var k = 0; k < Diagonals; k++)
        {
            for (var line = 0; line < _lines; line++)
                _down[(line * Diagonals) + k] = Weight(grid.Stencils[0], line, k);
            for (var column = 0; column < grid.Columns; column++)
                _across[(k * _tables.Columns) + column] = Weight(grid.Stencils[1], column, k);
        }
    }

    /// <summary>The caller fills it in.</summary>
    public double* Covariance => _tables[0];

    /// <summary>Adds a multiple of the term, applied to some values, to a sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double* values, double factor, double* sum)
    {
        double* covariance = Covariance, slopes = _tables[1];
        nint c = _tables.Columns;
        if (_isTransposed)
        {
            var weighted = _tables[2];
            for (nint at = 0, end = _lines * c; at < end; at += Width)
                (At(values + at) * At(covariance + at)).Store(weighted + at);
            values = weighted;
        }

        fixed (double* down = _down, across = _across)
        {
            for (nint first = 0; first < _lines; first += Block)
            {
                var lines = Math.Min(Block, _lines - first);
                Down(down + (first * Diagonals), values + (first * c), slopes, lines);
                Across(across, slopes, factor, _isTransposed ? null : covariance + (first * c), sum + (first * c), lines);
            }
        }
    }

    public void Dispose() => _tables.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Down(double* w, double* values, double* slopes, nint lines)
    {
        for (nint line = 0, c = _tables.Columns; line < lines; line++, w += Diagonals)
        {
            var (w0, w1, w2, w3, w4, w5, w6) = (All(w[0]), All(w[1]), All(w[2]), All(w[3]), All(w[4]), All(w[5]), All(w[6]));
            for (nint at = line * c, end = at + c; at < end; at += Width)
            {
                var u = values + at;
                var below = Fma(w0, At(u - (3 * c)), Fma(w1, At(u - (2 * c)), Fma(w2, At(u - c), w3 * At(u))));
                (below + Fma(w4, At(u + c), Fma(w5, At(u + (2 * c)), w6 * At(u + (3 * c))))).Store(slopes + at);
            }
        }
    }

    /// <summary>The covariance is null if the slopes already hold it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Across(double* across, double* slopes, double factor, double* covariance, double* sum, nint lines)
    {
        var scale = All(factor);
        for (nint column = 0, c = _tables.Columns; column < c; column += Width)
        {
            var w = across + column;
            var (w0, w1, w2, w3) = (At(w) * scale, At(w + c) * scale, At(w + (2 * c)) * scale, At(w + (3 * c)) * scale);
            var (w4, w5, w6) = (At(w + (4 * c)) * scale, At(w + (5 * c)) * scale, At(w + (6 * c)) * scale);
            for (nint at = column, end = lines * c; at < end; at += c)
            {
                var u = slopes + at;
                var left = Fma(w0, At(u - 3), Fma(w1, At(u - 2), Fma(w2, At(u - 1), w3 * At(u))));
                var term = left + Fma(w4, At(u + 1), Fma(w5, At(u + 2), w6 * At(u + 3)));
                (covariance == null ? term + At(sum + at) : Fma(term, At(covariance + at), At(sum + at))).Store(sum + at);
            }
        }
    }

    private double Weight(Stencils stencils, int node, int k)
    {
        var neighbour = node + k - Radius;
        return neighbour < 0 || neighbour >= stencils.Gaps.Length ? 0
            : stencils.First[_isTransposed ? (neighbour * Diagonals) + Diagonals - 1 - k : (node * Diagonals) + k];
    }
}
