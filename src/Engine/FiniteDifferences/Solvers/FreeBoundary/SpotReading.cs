using System.Numerics.Tensors;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>An American's time value at the spot, with its derivatives there.</summary>
/// <param name="TimeValue">Its price less what exercise pays.</param>
/// <param name="Slope">The time value's derivative by the spot.</param>
/// <param name="Gamma">Its second.</param>
/// <param name="Distance">From the exercise boundary, negative where it is exercised; infinite if none is within a cell or two.</param>
/// <param name="GammaAtBoundary">By which gamma jumps there.</param>
internal readonly record struct SpotReading(double TimeValue, double Slope, double Gamma, double Distance, double GammaAtBoundary)
{
    /// <summary>The nodes on each side of the spot that a reading looks at.</summary>
    public const int Radius = 6;

    /// <summary>A one-sided reading takes so many free nodes, for a gamma of third order.</summary>
    private const int OneSided = 5;

    /// <summary>Counted from the first free node: those whose gammas give theta beside the boundary. Nearer ones feel its place in its cell.</summary>
    private const int NearSample = 2, FarSample = 4;

    /// <summary>In cells. The boundary is about one from the first free node at most, whatever a flat time value suggests.</summary>
    private const double MostDistance = 1.5;

    /// <summary>The derivative by time, with the rates' curves held in place.</summary>
    public double Decay { get; private init; }

    /// <summary>The spacing of the nodes, where the distance is finite.</summary>
    public double Cell { get; private init; }

    /// <summary>Of the time value, by each bump; NaN where the bumped model has no value.</summary>
    public double[] Changes { get; init; } = [];

    /// <summary>Whether the exercise region had a far boundary at some time.</summary>
    public bool HasTwoBoundaries { get; init; }

    /// <summary>Whether it was one interval at most, at all times.</summary>
    public bool HasOneRegion { get; init; }

    public bool IsExercised => Distance < 0;

    /// <summary>Gamma jumps at the boundary, so no difference is taken across it.</summary>
    /// <param name="nodes">Around the spot.</param>
    /// <param name="timeValues">At those.</param>
    /// <param name="rounding">A time value up to this counts as none.</param>
    /// <param name="equation">Null if no Greeks are wanted.</param>
    public static SpotReading Of(ReadOnlySpan<double> nodes, ReadOnlySpan<double> timeValues, double rounding, PricingEquation? equation)
    {
        var (spot, side) = (nodes[Radius], timeValues[Radius + 2] > timeValues[Radius - 2] ? 1 : -1);
        var isCentral = TensorPrimitives.Min(timeValues.Slice(Radius - 1, 3)) > rounding;
        var reading = isCentral ? Central(nodes, timeValues, Radius) : BesideBoundary(nodes, timeValues, rounding, side);
        if (reading.IsExercised || equation is not { } known)
            return reading;

        var firstFree = isCentral ? Radius - side : Radius;
        var isBeside = !(timeValues[firstFree - side] > rounding) && known.IsDiffusive(spot, Math.Abs(nodes[Radius + 1] - spot));
        return isBeside && DecayBesideBoundary(nodes, timeValues, firstFree, side, known) is var decay && double.IsFinite(decay)
            ? reading with { Decay = decay, Gamma = known.Gamma(spot, reading.TimeValue, reading.Slope, decay) }
            : reading with { Decay = known.Decay(spot, reading.TimeValue, reading.Slope, reading.Gamma) };
    }

    private static SpotReading Central(ReadOnlySpan<double> nodes, ReadOnlySpan<double> timeValues, int node)
    {
        var (slope, gamma) = Derivatives(nodes.Slice(node - 1, 3), timeValues.Slice(node - 1, 3), nodes[node]);
        return new(timeValues[node], slope, gamma, double.PositiveInfinity, 0);
    }

    private static SpotReading BesideBoundary(ReadOnlySpan<double> nodes, ReadOnlySpan<double> timeValues, double rounding, int side)
    {
        var nearest = Radius;
        while (Math.Abs(nearest - Radius) < Radius + 1 - OneSided && !(timeValues[nearest] > rounding))
            nearest += side;
        if (!(timeValues[nearest] > rounding))
            return new(0, 0, 0, double.NegativeInfinity, 0);

        var (freeSlope, freeGamma) = FromFreeSide(nodes, timeValues, nearest, side);
        var distance = Math.Abs(freeSlope / freeGamma) - Math.Abs(nodes[nearest] - nodes[Radius]);
        var reading = nearest == Radius
            ? new(timeValues[Radius], freeSlope, freeGamma, double.IsNaN(distance) ? double.PositiveInfinity : distance, freeGamma)
            : new SpotReading(0, 0, 0, distance < 0 ? distance : -double.Epsilon, freeGamma);
        return reading with { Cell = Math.Abs(nodes[Radius + 1] - nodes[Radius]) };
    }

    /// <summary>
    /// There the equation's terms nearly cancel, and gamma is at its worst. But theta is zero on the boundary, by smooth pasting, so it
    /// is interpolated between that and two nodes farther out. The equation then gives gamma.
    /// </summary>
    private static double DecayBesideBoundary(ReadOnlySpan<double> nodes, ReadOnlySpan<double> timeValues, int firstFree, int side, PricingEquation equation)
    {
        var (slope, gamma) = FromFreeSide(nodes, timeValues, firstFree, side);
        var cell = nodes[firstFree] - nodes[firstFree - side];
        var boundary = nodes[firstFree] - (cell * Math.Min(Math.Abs(slope / gamma / cell), MostDistance));
        var (near, far) = (firstFree + (side * NearSample), firstFree + (side * FarSample));
        var (atNear, atFar) = (Central(nodes, timeValues, near), Central(nodes, timeValues, far));
        var nearChord = equation.Decay(nodes[near], atNear.TimeValue, atNear.Slope, atNear.Gamma) / (nodes[near] - boundary);
        var farChord = equation.Decay(nodes[far], atFar.TimeValue, atFar.Slope, atFar.Gamma) / (nodes[far] - boundary);
        return (nodes[Radius] - boundary) * double.Lerp(nearChord, farChord, (nodes[Radius] - nodes[near]) / (nodes[far] - nodes[near]));
    }

    /// <summary>The time value leaves the boundary as a parabola, so the first over the second is the distance from it.</summary>
    private static (double First, double Second) FromFreeSide(ReadOnlySpan<double> nodes, ReadOnlySpan<double> timeValues, int node, int side)
    {
        var first = side > 0 ? node : node + 1 - OneSided;
        return Derivatives(nodes.Slice(first, OneSided), timeValues.Slice(first, OneSided), nodes[node]);
    }

    private static (double First, double Second) Derivatives(ReadOnlySpan<double> nodes, ReadOnlySpan<double> values, double at)
    {
        Span<double> first = stackalloc double[nodes.Length], second = stackalloc double[nodes.Length];
        Lagrange.Derivatives(nodes, at, stackalloc double[nodes.Length], first, second);
        return (TensorPrimitives.Dot<double>(first, values), TensorPrimitives.Dot<double>(second, values));
    }
}
