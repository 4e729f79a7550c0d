using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace AeWeak.Engine.Simulation.RandomNumbers;

/// <summary>
/// Sobol's sequence, which MathNet lacks, with the direction numbers of Joe and Kuo (2008). Numbers are kept with their bits
/// reversed, as the scramble needs them.
/// </summary>
internal static class SobolPoints
{
    private const int Bits = 32;

    private static readonly uint[][] Directions = ReadDirections();

    public static int Dimensions => Directions.Length;

    /// <summary>It is linear in the index's bits, so a point is the exclusive or of those of any split of them.</summary>
    public static uint Reversed(int dimension, long index)
    {
        uint point = 0;
        for (var rest = (uint)index; rest != 0; rest &= rest - 1)
            point ^= Directions[dimension][BitOperations.TrailingZeroCount(rest)];
        return point;
    }

    /// <summary>
    /// Owen's nested scramble as a hash (Laine and Karras, 2011): sums and products change a bit only by the bits below
    /// it, which are the leading digits once the number is turned back.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Scrambled(Vector256<uint> reversed, ulong key)
    {
        var x = reversed + Vector256.Create((uint)key);
        x *= Vector256.Create((uint)(key >> 32) | 1);
        x ^= x * Vector256.Create(0x9E3779BAu);
        x += Vector256.Create((uint)(key >> 16));
        x ^= x * Vector256.Create(0x7F4A7C16u);
        x ^= x * Vector256.Create(0x85EBCA6Eu);
        x = Swap(Swap(Swap(Swap(Swap(x, 1, 0x55555555), 2, 0x33333333), 4, 0x0F0F0F0F), 8, 0x00FF00FF), 16, 0x0000FFFF);
        return Uniforms.FromBits(Vector512.WidenLower(x.ToVector512Unsafe()) << Bits | Vector512.Create(1UL << (Bits - 1)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<uint> Swap(Vector256<uint> x, int distance, uint mask) =>
        ((x & Vector256.Create(mask)) << distance) | ((x >> distance) & Vector256.Create(mask));

    private static uint[][] ReadDirections()
    {
        using var reader = new StreamReader(typeof(SobolPoints).Assembly.GetManifestResourceStream("JoeKuo.txt")!);
        var rows = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Where(line => line[0] != '#')
            .Select(line => Array.ConvertAll(line.Split(' '), word => uint.Parse(word, CultureInfo.InvariantCulture)));
        return [[.. Enumerable.Range(0, Bits).Select(bit => 1u << bit)], .. rows.Select(row => Extend(row[0], row[1..]))];
    }

    /// <summary>The polynomial's recurrence, in reversed bits.</summary>
    private static uint[] Extend(uint polynomial, uint[] initial)
    {
        var (directions, degree) = (new uint[Bits], initial.Length);
        for (var k = 0; k < Bits; k++)
        {
            for (var bit = 0; k < degree && bit <= k; bit++)
                directions[k] |= (initial[k] >> bit & 1) << (k - bit);
            for (var back = 1; k >= degree && back <= degree; back++)
                directions[k] ^= (polynomial >> (degree - back) & 1) * directions[k - back] ^ (back == degree ? directions[k - back] << degree : 0);
        }

        return directions;
    }
}
