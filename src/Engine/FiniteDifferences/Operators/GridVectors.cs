using AeWeak.Engine.Meshes;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>Vectors of one value for each node, with zeros between them as wide as the generator's band, so that no loop needs an end case.</summary>
internal sealed unsafe class GridVectors : IDisposable
{
    private readonly AlignedBuffer _memory;
    private readonly int _size;

    public GridVectors(Grid grid, int count)
    {
        var padding = BandedLu.Padding(grid.Bandwidth);
        (_size, Count, Stride) = (grid.Size, count, BandedLu.Padding(grid.Size) + padding);
        _memory = new AlignedBuffer(padding + Length);
        _memory.Span.Clear();
        First = _memory.Pointer + padding;
    }

    public int Count { get; }

    /// <summary>From one vector to the next; a multiple of the SIMD width.</summary>
    public int Stride { get; }

    /// <summary>Of all of them, with their zeros.</summary>
    public long Length => (long)Count * Stride;

    public double* First { get; }

    public Span<double> All => new(First, checked((int)Length));

    public Span<double> this[int vector] => new(Pointer(vector), _size);

    public double* Pointer(int vector) => First + ((long)vector * Stride);

    public void Dispose() => _memory.Dispose();
}
