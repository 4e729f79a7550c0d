using System.Runtime.CompilerServices;

namespace AeWeak.Engine.Numerics;

/// <summary>A square matrix held as a few diagonals: entry (row, row + offset) is at index row of that offset's diagonal.</summary>
internal sealed unsafe class DiagonalMatrix : IDisposable
{
    private readonly AlignedBuffer _entries;

    public DiagonalMatrix(int size, int[] offsets)
    {
        Offsets = offsets;
        Blocks = (size + LaneMath.Width - 1) / LaneMath.Width;
        _entries = new AlignedBuffer((long)offsets.Length * Blocks * LaneMath.Width);
        _entries.Span.Clear();
    }

    public int[] Offsets { get; }

    /// <summary>Groups of eight rows. Rows past the matrix's size are zero.</summary>
    public int Blocks { get; }

    public double* Diagonal(int index) => _entries.Pointer + ((long)index * Blocks * LaneMath.Width);

    /// <summary>Adds factor times the product with x, which must have zeros on both sides as wide as the band.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(double factor, double* x, double* sum)
    {
        var (offsets, stride) = (Offsets, Blocks * LaneMath.Width);
        for (var row = 0; row < stride; row += LaneMath.Width)
        {
            var product = Lanes.Zero;
            var entries = _entries.Pointer + row;
            foreach (var offset in offsets)
            {
                product = LaneMath.Fma(*(Lanes*)entries, Vector512.Load(x + row + offset), product);
                entries += stride;
            }

            *(Lanes*)(sum + row) = LaneMath.Fma(product, LaneMath.All(factor), *(Lanes*)(sum + row));
        }
    }

    public void Dispose() => _entries.Dispose();
}
