using System.Runtime.CompilerServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>
/// Four complex matrices with three diagonals on each side, whose first rows may run to the seventh column. They are factored with no
/// pivoting, which fills in nothing.
/// </summary>
internal sealed unsafe class ComplexBand(int rows) : IDisposable
{
    /// <summary>Multiply-adds for one row of a solve, or half of a factorization.</summary>
    public const int CostOfRow = 4 * Quads.Width * FactorMesh.Width;

    private const int Half = FactorMesh.HalfWidth, Stride = Half + FactorMesh.Width;

    private readonly AlignedBuffer _memory = new(rows * Stride * 2L * Quads.Width);

    public void Clear() => _memory.Span.Clear();

    /// <summary>Where a row's first column would be, so that a column's number indexes it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexQuad* Row(int row) => (ComplexQuad*)_memory.Pointer + (row * (Stride - 1)) + Half;

    /// <summary>Into L D U, with ones on the diagonals of L and U. The diagonal keeps the reciprocal of D, and the lower part L D.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor()
    {
        for (var pivot = 0; pivot < rows; pivot++)
        {
            var upper = Row(pivot);
            var reciprocal = upper[pivot] = upper[pivot].Reciprocal();
            int lastRow = Math.Min(pivot + Half, rows - 1), lastColumn = Math.Max(lastRow, FactorMesh.Width - 1);
            for (var column = pivot + 1; column <= lastColumn; column++)
            {
                var entry = upper[column] = upper[column] * reciprocal;
                for (var row = pivot + 1; row <= lastRow; row++)
                {
                    var lower = Row(row);
                    lower[column] = lower[column].Less(lower[pivot], entry);
                }
            }
        }
    }

    /// <summary>The solution may overwrite the right side.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(ComplexQuad* right, ComplexQuad* solution)
    {
        var entries = (ComplexQuad*)_memory.Pointer;
        ComplexQuad near = default, middle = default, far = default;
        for (nint row = 0; row < rows; row++, entries += Stride)
        {
            var value = right[row].Less(entries[0], far).Less(entries[1], middle).Less(entries[2], near) * entries[Half];
            (far, middle, near) = (middle, near, value);
            solution[row] = value;
        }

        near = middle = far = default;
        for (nint row = rows - 1; row >= 0; row--)
        {
            entries -= Stride;
            var value = solution[row];
            for (var column = row + Half + 1; column < FactorMesh.Width; column++)
                value = value.Less(entries[Half + column - row], solution[column]);
            value = value.Less(entries[Half + 3], far).Less(entries[Half + 2], middle).Less(entries[Half + 1], near);
            (far, middle, near) = (middle, near, value);
            solution[row] = value;
        }
    }

    public void Dispose() => _memory.Dispose();
}
