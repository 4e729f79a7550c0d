using System.Runtime.CompilerServices;

namespace AeWeak.Engine.Numerics;

/// <summary>A square matrix held as a few diagonals: entry (row, row + offset) is at index row of that offset's diagonal.</summary>
internal sealed unsafe class DiagonalMatrix : IDisposable
{
    private readonly AlignedBuffer _entries;
    private readonly List<int> _used = [];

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

    /// <summary>Notes which diagonals are all zero, as most of a derivative's are, so that products skip them.</summary>
    public void FindZeros()
    {
        _used.Clear();
        for (var d = 0; d < Offsets.Length; d++)
        {
            if (new ReadOnlySpan<long>(Diagonal(d), Blocks * LaneMath.Width).ContainsAnyExcept(0, long.MinValue))
                _used.Add(d);
        }
    }

    /// <summary>Adds factor times the product with x, which must have zeros on both sides as wide as the band.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddProduct(double factor, double* x, double* sum)
    {
        var scale = LaneMath.All(factor);
        var sums = (Lanes*)sum;
        foreach (var d in _used)
        {
            var entries = (Lanes*)Diagonal(d);
            var shifted = x + Offsets[d];
            for (int block = 0, blocks = Blocks; block < blocks; block++)
                sums[block] = LaneMath.Fma(entries[block] * scale, Vector512.Load(shifted + (block * LaneMath.Width)), sums[block]);
        }
    }

    public void Dispose() => _entries.Dispose();
}
