using System.Numerics;
using System.Runtime.CompilerServices;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Simulation.Schemes;

/// <summary>The range that a simulated coordinate must keep to, and what its floor does.</summary>
/// <param name="Floor">Minus infinity if there is none.</param>
/// <param name="Ceiling">Infinity if there is none.</param>
/// <param name="Absorbs">The floor holds a path for good.</param>
/// <param name="Reflects">The noise is too rough there for the drift alone to lead a path back.</param>
internal readonly record struct StateBounds(double Floor, double Ceiling, bool Absorbs, bool Reflects)
{
    /// <summary>The <see cref="Boundary.Exponent"/> of a square-root noise. A smaller one is rough enough to need reflecting.</summary>
    private const double SquareRoot = 0.5;

    /// <summary>Whether the noise at the floor is rougher than a square root's, which lowers a step's weak order.</summary>
    public bool IsRough { get; private init; }

    /// <summary>For each coordinate of a process, from the same process in its states.</summary>
    public static StateBounds[] Of(Process process, Process inStates, double horizon) => [.. Enumerable.Range(0, process.Dimension).Select(i =>
    {
        var (range, drift) = (StateRange.Of(inStates, i, horizon), inStates.Dynamics.Drift[i]);
        var floor = range.Low?.Level ?? range.Map.Low?.Level ?? double.NegativeInfinity;
        var ceiling = range.Map.High?.Level ?? double.PositiveInfinity;
        var leaves = range.Low is { Absorbs: false } && Forwards.At(drift, inStates, i, floor) > 0;
        var absorbs = range.Low is { Absorbs: true } || (range.Low is not null && !leaves && (drift.Variables & ~(1 << i)) == 0);
        var reflects = leaves && range.Low!.Value.Exponent < SquareRoot;
        return new StateBounds(process.CoordinateOf(i, floor), process.CoordinateOf(i, ceiling), absorbs, reflects)
        {
            IsRough = range.Low?.Exponent < SquareRoot,
        };
    })];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Clamp(Lanes x)
    {
        var (floor, ceiling) = (LaneMath.All(Floor), LaneMath.All(Ceiling));
        var capped = Vector512.ConditionalSelect(Vector512.GreaterThan(x, ceiling), ceiling, x);
        return Vector512.ConditionalSelect(Vector512.LessThan(x, floor), floor, capped);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Clamp(ReadOnlySpan<Vector<double>> x, Span<Vector<double>> result)
    {
        var (floor, ceiling) = (new Vector<double>(Floor), new Vector<double>(Ceiling));
        for (var i = 0; i < result.Length; i++)
        {
            var capped = Vector.ConditionalSelect(Vector.GreaterThan(x[i], ceiling), ceiling, x[i]);
            result[i] = Vector.ConditionalSelect(Vector.LessThan(x[i], floor), floor, capped);
        }
    }

    /// <summary>Where a step from one point to another ends once it is absorbed or reflected. It may still lie past the floor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes ApplyBoundary(Lanes from, Lanes to) =>
        Absorbs ? Vector512.ConditionalSelect(Vector512.LessThanOrEqual(from, LaneMath.All(Floor)), from, to)
        : Reflects ? LaneMath.All(Floor) + Vector512.Abs(to - LaneMath.All(Floor))
        : to;
}
