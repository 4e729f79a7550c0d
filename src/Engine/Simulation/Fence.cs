using System.Runtime.CompilerServices;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Simulation;

/// <summary>The range that a simulated coordinate must keep to, and what its floor does.</summary>
/// <param name="Floor">Minus infinity if there is none.</param>
/// <param name="Ceiling">Infinity if there is none.</param>
/// <param name="Absorbs">The floor holds a path for good.</param>
/// <param name="Reflects">The noise is too rough there for the drift alone to lead a path back.</param>
internal readonly record struct Fence(double Floor, double Ceiling, bool Absorbs, bool Reflects)
{
    /// <summary>For each coordinate of a process, from the same process in its states.</summary>
    public static Fence[] Of(Process process, Process inStates, double horizon) => [.. Enumerable.Range(0, process.Dimension).Select(i =>
    {
        var range = StateRange.Of(inStates, i, horizon);
        var floor = range.Low?.Level ?? range.Map.Low?.Level ?? double.NegativeInfinity;
        var leaves = range.Low is { Absorbs: false } && Forwards.At(inStates.Dynamics.Drift[i], inStates, i, floor) > 0;
        var absorbs = range.Low is { Absorbs: true } || (range.Low is not null && !leaves && (inStates.Dynamics.Drift[i].Variables & ~(1 << i)) == 0);
        return new Fence(process.CoordinateOf(i, floor), process.CoordinateOf(i, range.Map.High?.Level ?? double.PositiveInfinity), absorbs, leaves && range.Low!.Value.Exponent < 0.5);
    })];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Clamp(Lanes x) => Vector512.ConditionalSelect(
        Vector512.LessThan(x, LaneMath.All(Floor)), LaneMath.All(Floor), Vector512.ConditionalSelect(Vector512.GreaterThan(x, LaneMath.All(Ceiling)), LaneMath.All(Ceiling), x));

    /// <summary>Where a step from one point to another really ends. It may still lie past the floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Land(Lanes from, Lanes to) =>
        Absorbs ? Vector512.ConditionalSelect(Vector512.LessThanOrEqual(from, LaneMath.All(Floor)), from, to)
        : Reflects ? LaneMath.All(Floor) + Vector512.Abs(to - LaneMath.All(Floor))
        : to;
}
