using System.Numerics.Tensors;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>An American's time value at the spot, with its derivatives there.</summary>
/// <param name="TimeValue">Its price less what exercise pays.</param>
/// <param name="Slope">The time value's derivative by the spot.</param>
/// <param name="Gamma">Its second.</param>
/// <param name="Distance">From the exercise boundary, negative where it is exercised; infinite if none is near.</param>
/// <param name="GammaAtBoundary">By which gamma jumps there.</param>
internal readonly record struct SpotReading(double TimeValue, double Slope, double Gamma, double Distance, double GammaAtBoundary)
{
    /// <summary>Whether any of the nodes around the spot is exercised.</summary>
    public bool IsNearBoundary { get; private init; }

    /// <summary>The spacing of the nodes there.</summary>
    public double Cell { get; private init; }
    /// <summary>The nodes on each side of the spot that a reading looks at.</summary>
    public const int Radius = 6;

    /// <summary>A one-sided reading takes so many free nodes, for a gamma of third order.</summary>
    private const int OneSided = 5;

    public bool IsExercised => Distance < 0;

    /// <summary>Gamma jumps at the boundary, so no difference is taken across it.</summary>
    /// <param name="nodes">Around the spot.</param>
    /// <param name="timeValues">At those.</param>
    /// <param name="rounding">A time value up to this counts as none.</param>
    public static SpotReading Of(ReadOnlySpan<double> nodes, ReadOnlySpan<double> timeValues, double rounding)
    {
        var spot = nodes[Radius];
        if (timeValues[Radius - 1] > rounding && timeValues[Radius] > rounding && timeValues[Radius + 1] > rounding)
        {
            var (slope, gamma) = Derivatives(nodes.Slice(Radius - 1, 3), timeValues.Slice(Radius - 1, 3), spot);
            return new(timeValues[Radius], slope, gamma, double.PositiveInfinity, 0) { IsNearBoundary = TensorPrimitives.Min(timeValues) <= rounding };
        }

        var side = timeValues[Radius + 2] > timeValues[Radius - 2] ? 1 : -1;
        var nearest = Radius;
        while (Math.Abs(nearest - Radius) < Radius + 1 - OneSided && !(timeValues[nearest] > rounding))
            nearest += side;
        if (!(timeValues[nearest] > rounding))
            return new(0, 0, 0, double.NegativeInfinity, 0);

        // The time value leaves the boundary as a parabola, so its slope over gamma is the distance.
        var first = side > 0 ? nearest : nearest + 1 - OneSided;
        var (freeSlope, freeGamma) = Derivatives(nodes.Slice(first, OneSided), timeValues.Slice(first, OneSided), nodes[nearest]);
        var distance = Math.Abs(freeSlope / freeGamma) - Math.Abs(nodes[nearest] - spot);
        var reading = nearest == Radius
            ? new(timeValues[Radius], freeSlope, freeGamma, double.IsNaN(distance) ? double.PositiveInfinity : distance, freeGamma)
            : new SpotReading(0, 0, 0, distance < 0 ? distance : -double.Epsilon, freeGamma);
        return reading with { IsNearBoundary = true, Cell = Math.Abs(nodes[Radius + 1] - spot) };
    }

    private static (double First, double Second) Derivatives(ReadOnlySpan<double> nodes, ReadOnlySpan<double> values, double at)
    {
        Span<double> first = stackalloc double[nodes.Length], second = stackalloc double[nodes.Length];
        Lagrange.Derivatives(nodes, at, stackalloc double[nodes.Length], first, second);
        return (TensorPrimitives.Dot<double>(first, values), TensorPrimitives.Dot<double>(second, values));
    }
}
