using System.Runtime.CompilerServices;
using static AeWeak.Engine.Numerics.LaneMath;

namespace AeWeak.Engine.Numerics;

/// <summary>
/// Solves (I − cA) x = b for a banded A, by block LU factors with eight rows in each SIMD register (Golub and Van Loan,
/// Matrix Computations, chapter 4). MathNet has no banded solver. There is no pivoting, which a diffusion's generator
/// does not need.
/// </summary>
internal sealed unsafe class BandedLu : IDisposable
{
    private readonly int _blocks;

    /// <summary>The columns on each side of a pivot block: the bandwidth, rounded up to whole blocks.</summary>
    private readonly int _band;

    private readonly AlignedBuffer _lower, _upper, _row;

    public BandedLu(int size, int bandwidth)
    {
        _blocks = (size + Width - 1) / Width;
        _band = Padding(bandwidth);
        _lower = new AlignedBuffer((long)_blocks * (_band + Width) * Width);
        _upper = new AlignedBuffer((long)_blocks * _band * Width);
        _row = new AlignedBuffer(((2 * _band) + Width) * Width);
    }

    /// <summary>The zeros that a vector needs before its start and after its last block.</summary>
    public static int Padding(int bandwidth) => (bandwidth + Width - 1) / Width * Width;

    /// <summary>Also the multiply-adds of one solve.</summary>
    public static double Entries(double size, int bandwidth) => size * ((2 * Padding(bandwidth)) + Width);

    public static double FactorOperations(double size, int bandwidth) => size * Math.Pow(Padding(bandwidth) + Width, 2);

    /// <summary>
    /// With D a block row's pivot, it keeps [−D⁻¹L, D⁻¹] and −D⁻¹U by columns, so each half of a solve is one pass of
    /// multiply-adds through memory in order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(DiagonalMatrix matrix, double factor)
    {
        var (band, offsets) = (_band, matrix.Offsets);
        var row = (Lanes*)_row.Pointer;
        var pivot = row + band;
        for (var block = 0; block < _blocks; block++)
        {
            _row.Span.Clear();
            for (var d = 0; d < offsets.Length; d++)
            {
                var source = matrix.Diagonal(d) + (block * Width);
                var target = (double*)(pivot + offsets[d]);
                for (var lane = 0; lane < Width; lane++)
                    target[lane * (Width + 1)] -= factor * source[lane];
            }

            for (var lane = 0; lane < Width; lane++)
                ((double*)pivot)[lane * (Width + 1)] += 1;
            for (var back = Math.Min(band / Width, block); back > 0; back--)
                AddProducts(pivot - (back * Width), Upper(block - back), pivot - ((back - 1) * Width), band, Lanes.AllBitsSet);

            var lower = Lower(block);
            Invert(pivot);
            for (var column = 0; column < Width; column++)
                (lower[band + column], pivot[column]) = (pivot[column], -pivot[column]);
            AddProducts(pivot, row, lower, band, Lanes.Zero);
            AddProducts(pivot, pivot + Width, Upper(block), band, Lanes.Zero);
        }
    }

    /// <summary>Solves in place for several padded vectors, a stride apart, while each block row is in cache.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(double* vectors, int count, int stride)
    {
        for (var block = 0; block < _blocks; block++)
        {
            var x = vectors + (block * Width);
            var left = count;
            for (; left >= 4; left -= 4, x += 4 * stride)
                ApplyToFour(Lower(block), _band + Width, x, -_band, stride, Lanes.Zero);
            for (; left > 0; left--, x += stride)
                *(Lanes*)x = Product(Lower(block), x - _band, _band + Width, 4);
        }

        for (var block = _blocks - 2; block >= 0; block--)
        {
            var x = vectors + (block * Width);
            var left = count;
            for (; left >= 4; left -= 4, x += 4 * stride)
                ApplyToFour(Upper(block), _band, x, Width, stride, Lanes.AllBitsSet);
            for (; left > 0; left--, x += stride)
                *(Lanes*)x += Product(Upper(block) + _band - 4, x + Width + _band - 4, _band, -4);
        }
    }

    public void Dispose()
    {
        _lower.Dispose();
        _upper.Dispose();
        _row.Dispose();
    }

    /// <summary>Sets one block of four vectors to a block row times its neighbours, plus the part of itself that a mask keeps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ApplyToFour(Lanes* columns, int length, double* x, int offset, nint stride, Lanes kept)
    {
        double* a = x + offset, b = a + stride, c = b + stride, d = c + stride;
        Lanes a0 = default, b0 = default, c0 = default, d0 = default, a1 = default, b1 = default, c1 = default, d1 = default;
        for (nint k = 0; k < length; k += 2)
        {
            Lanes even = columns[k], odd = columns[k + 1];
            (a0, b0) = (Fma(even, All(a[k]), a0), Fma(even, All(b[k]), b0));
            (c0, d0) = (Fma(even, All(c[k]), c0), Fma(even, All(d[k]), d0));
            (a1, b1) = (Fma(odd, All(a[k + 1]), a1), Fma(odd, All(b[k + 1]), b1));
            (c1, d1) = (Fma(odd, All(c[k + 1]), c1), Fma(odd, All(d[k + 1]), d1));
        }

        *(Lanes*)x = (*(Lanes*)x & kept) + a0 + a1;
        *(Lanes*)(x + stride) = (*(Lanes*)(x + stride) & kept) + b0 + b1;
        *(Lanes*)(x + (2 * stride)) = (*(Lanes*)(x + (2 * stride)) & kept) + c0 + c1;
        *(Lanes*)(x + (3 * stride)) = (*(Lanes*)(x + (3 * stride)) & kept) + d0 + d1;
    }

    /// <summary>Four columns at a time, either way, so that those of the block just solved come last and keep no other waiting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Product(Lanes* columns, double* x, int count, int step)
    {
        Lanes a = default, b = default, c = default, d = default;
        for (; count > 0; count -= 4, columns += step, x += step)
        {
            a = Fma(columns[0], All(x[0]), a);
            b = Fma(columns[1], All(x[1]), b);
            c = Fma(columns[2], All(x[2]), c);
            d = Fma(columns[3], All(x[3]), d);
        }

        return a + b + (c + d);
    }

    /// <summary>Adds an eight by eight block times each of so many columns, to the part of the sums that a mask keeps.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddProducts(Lanes* block, Lanes* columns, Lanes* sums, int count, Lanes kept)
    {
        Lanes b0 = block[0], b1 = block[1], b2 = block[2], b3 = block[3], b4 = block[4], b5 = block[5], b6 = block[6], b7 = block[7];
        var x = (double*)columns;
        for (var end = sums + count; sums < end; sums++, x += Width)
        {
            var sum = Fma(b3, All(x[3]), Fma(b2, All(x[2]), Fma(b1, All(x[1]), Fma(b0, All(x[0]), *sums & kept))));
            *sums = Fma(b7, All(x[7]), Fma(b6, All(x[6]), Fma(b5, All(x[5]), Fma(b4, All(x[4]), sum))));
        }
    }

    /// <summary>Gauss–Jordan elimination in place, by columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Invert(Lanes* block)
    {
        var entries = (double*)block;
        for (var p = 0; p < Width; p++)
        {
            var inRow = Vector512.Equals(Lanes.Indices, All(p));
            var scaled = Vector512.ConditionalSelect(inRow, Lanes.One, block[p]) * (1 / entries[p * (Width + 1)]);
            for (var column = 0; column < Width; column++)
                block[column] = Fma(scaled, All(-entries[(column * Width) + p]), Vector512.AndNot(block[column], inRow));
            block[p] = scaled;
        }
    }

    private Lanes* Lower(int block) => (Lanes*)_lower.Pointer + ((long)block * (_band + Width));

    private Lanes* Upper(int block) => (Lanes*)_upper.Pointer + ((long)block * _band);
}
