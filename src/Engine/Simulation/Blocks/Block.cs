using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using AeWeak.Engine.Simulation.RandomNumbers;

namespace AeWeak.Engine.Simulation.Blocks;

/// <summary>Arithmetic on one number for each path of a block, in the machine's own vectors.</summary>
internal static class Block
{
    /// <summary>The vectors in a block.</summary>
    public static int Length => Shocks.Paths / Vector<double>.Count;

    /// <summary>One of several blocks that lie in a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<double>> At(Span<Lanes> blocks, int index) =>
        MemoryMarshal.Cast<Lanes, Vector<double>>(blocks.Slice(index * Shocks.Vectors, Shocks.Vectors));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<Vector<double>> At(ReadOnlySpan<Lanes> blocks, int index) =>
        MemoryMarshal.Cast<Lanes, Vector<double>>(blocks.Slice(index * Shocks.Vectors, Shocks.Vectors));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddMultiple(Span<Vector<double>> sum, double factor, ReadOnlySpan<Vector<double>> term)
    {
        var multiple = new Vector<double>(factor);
        for (var i = 0; i < sum.Length; i++)
            sum[i] = Vector.MultiplyAddEstimate(multiple, term[i], sum[i]);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Exp(ReadOnlySpan<Vector<double>> x, Span<Vector<double>> result)
    {
        for (var i = 0; i < result.Length; i++)
            result[i] = Vector.Exp(x[i]);
    }
}
