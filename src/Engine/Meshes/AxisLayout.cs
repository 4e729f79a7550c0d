using AeWeak.Engine.Models;

namespace AeWeak.Engine.Meshes;

/// <summary>
/// Where an axis is dense, at any number of nodes: a position from 0 to <see cref="Length"/> for each state. It is even
/// in the straightened coordinate across the core, widens geometrically outside it, and may close in on a wall.
/// </summary>
internal sealed class AxisLayout
{
    private const double Grading = 0.5;

    private readonly double _centre, _width, _first, _lowGrading, _highGrading, _beforeHighGrading;

    /// <summary>With <paramref name="graded"/>, nodes close in on a wall at which values are not smooth.</summary>
    public AxisLayout(StateRange range, Extent whole, double centre, double width, bool graded)
    {
        Map = range.Map;
        var (floor, ceiling) = (Map.Of(range.Least), Map.Of(range.Greatest));

        // A wall just out of reach makes a better edge than a cut beside it.
        Low = whole.Low - floor <= 0.1 * whole.Width ? range.Low : null;
        High = ceiling - whole.High <= 0.1 * whole.Width ? range.High : null;
        var (low, high) = (Low is null ? Math.Max(whole.Low, floor) : floor, High is null ? Math.Min(whole.High, ceiling) : ceiling);
        (IsCutBelow, IsCutAbove) = (low > floor || Map.Low is null && Low is null, high < ceiling || Map.High is null && High is null);
        (_centre, _width) = (centre, width);
        _first = Math.Asinh((low - centre) / width);
        _lowGrading = graded && Low is { Exponent: < 0.5 } ? Grading : 0;
        _highGrading = graded && High is { Exponent: < 0.5 } ? Grading : 0;
        _beforeHighGrading = Grade(Math.Asinh((high - centre) / width) - _first, _lowGrading);
        Length = Grade(_beforeHighGrading, _highGrading);
    }

    public LampertiTransform Map { get; }

    /// <summary>The wall on which the first node stands, if it does.</summary>
    public Boundary? Low { get; }

    public Boundary? High { get; }

    /// <summary>The level that the state cannot go below, whether or not it can touch it; null if there is none.</summary>
    public double? Floor => Low?.Level ?? Map.Low?.Level;

    /// <summary>Whether the state could go on past the first node.</summary>
    public bool IsCutBelow { get; }

    public bool IsCutAbove { get; }

    public double Length { get; }

    /// <summary>Clamped to the axis.</summary>
    public double PositionOf(double state)
    {
        var fromLow = Grade(Math.Max(Math.Asinh((Map.Of(state) - _centre) / _width) - _first, 0), _lowGrading);
        return Length - Grade(Math.Max(_beforeHighGrading - Math.Min(fromLow, _beforeHighGrading), 0), _highGrading);
    }

    public double StateAt(double position)
    {
        if (position <= 0 && Low is { } low)
            return low.Level;
        if (position >= Length && High is { } high)
            return high.Level;
        var fromLow = _beforeHighGrading - Ungrade(Length - position, _highGrading);
        return Map.Inverse(_centre + (_width * Math.Sinh(_first + Ungrade(fromLow, _lowGrading))));
    }

    /// <summary>A square root near zero, and a shift far from it.</summary>
    private static double Grade(double distance, double grading) => grading == 0 ? distance : Math.Sqrt(distance * (distance + (2 * grading)));

    private static double Ungrade(double position, double grading) =>
        grading == 0 ? position : position * position / (Math.Sqrt((position * position) + (grading * grading)) + grading);
}
