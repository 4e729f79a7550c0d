using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace AeWeak.Engine.Numerics;

/// <summary>Tables of numbers worked on four at a time. Rows of a few dozen would waste much of a wider vector.</summary>
internal static unsafe class Quads
{
    public const int Width = 4;

    public static int Padded(int count) => (count + Width - 1) / Width * Width;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> At(double* values) => Vector256.Load(values);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> All(double value) => Vector256.Create(value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Fma(Vector256<double> x, Vector256<double> y, Vector256<double> addend) => Vector256.MultiplyAddEstimate(x, y, addend);

    /// <summary>The addend less x y.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<double> Fnma(Vector256<double> x, Vector256<double> y, Vector256<double> addend) =>
        System.Runtime.Intrinsics.X86.Fma.IsSupported ? System.Runtime.Intrinsics.X86.Fma.MultiplyAddNegated(x, y, addend) : Fma(-x, y, addend);

    /// <summary>Both sizes are multiples of four.</summary>
    public static void Transpose(double* source, double* target, nint rows, nint columns) => Transpose(source, columns, target, rows, rows, columns);

    /// <summary>The same for a part of one table into a part of another, given the distances between their rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Transpose(double* source, nint sourceRow, double* target, nint targetRow, nint rows, nint columns)
    {
        for (nint i = 0; i < rows; i += Width)
        {
            double* from = source + (i * sourceRow), to = target + i;
            for (nint j = 0; j < columns; j += Width, from += Width, to += Width * targetRow)
            {
                if (!Avx.IsSupported)
                {
                    for (var k = 0; k < Width * Width; k++)
                        to[(k / Width * targetRow) + (k % Width)] = from[(k % Width * sourceRow) + (k / Width)];
                    continue;
                }

                Vector256<double> a = At(from), b = At(from + sourceRow), c = At(from + (2 * sourceRow)), d = At(from + (3 * sourceRow));
                var (evenTop, oddTop, evenBottom, oddBottom) = (Avx.UnpackLow(a, b), Avx.UnpackHigh(a, b), Avx.UnpackLow(c, d), Avx.UnpackHigh(c, d));
                Avx.Permute2x128(evenTop, evenBottom, 0x20).Store(to);
                Avx.Permute2x128(oddTop, oddBottom, 0x20).Store(to + targetRow);
                Avx.Permute2x128(evenTop, evenBottom, 0x31).Store(to + (2 * targetRow));
                Avx.Permute2x128(oddTop, oddBottom, 0x31).Store(to + (3 * targetRow));
            }
        }
    }
}
