using System.Runtime.CompilerServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Simulation.RandomNumbers;

/// <summary>
/// Pseudo-random numbers as a function of their place, by SplitMix64 (Steele, Lea and Flood, 2014). With no state to
/// hand on, any thread or replica makes the same ones.
/// </summary>
internal static class Uniforms
{
    private const ulong Golden = 0x9E3779B97F4A7C15;

    /// <summary>Derives an unrelated key for each value.</summary>
    public static ulong Key(ulong parent, long value) => Mix(Vector512.Create(parent + (Golden * (ulong)(value + 1))))[0];

    /// <summary>Those at eight places of a key's stream, from a first one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes At(ulong key, long first) =>
        FromBits(Mix(Vector512.Create(key + (Golden * (ulong)first)) + (Vector512<ulong>.Indices * Golden)));

    /// <summary>The leading 52 bits, centred in their cell so that neither 0 nor 1 occurs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes FromBits(Vector512<ulong> bits) => ((bits >> 12).AsDouble() | Lanes.One) - LaneMath.All(1 - (1.0 / (1L << 53)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<ulong> Mix(Vector512<ulong> z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
