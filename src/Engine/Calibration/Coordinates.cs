namespace AeWeak.Engine.Calibration;

/// <summary>
/// Where a search moves: each unit is a large change of its parameter. One that moves by factors has the inverse hyperbolic
/// sine, which is a logarithm around its start and can still reach zero.
/// </summary>
internal sealed class Coordinates(Unknown[] unknowns, double[] start)
{
    /// <summary>The share of its start below which a parameter's coordinate is about linear.</summary>
    private const double LinearShare = 0.03;

    private readonly double[] _scales = Array.ConvertAll(start, value => value == 0 ? LinearShare : LinearShare * Math.Abs(value));

    public double[] Least => Of([.. unknowns.Select(unknown => Math.Max(unknown.Least, -EngineLimits.Magnitude))]);

    public double[] Greatest => Of([.. unknowns.Select(unknown => Math.Min(unknown.Greatest, EngineLimits.Magnitude))]);

    public (double[] Least, double[] Greatest) Box => (Least, Greatest);

    public double[] Of(double[] values) => [.. values.Select((value, k) => Of(value, k))];

    /// <summary>A bound's coordinate gives back the very bound.</summary>
    public double[] ValuesAt(double[] point) =>
    [
        .. unknowns.Select((unknown, k) =>
            point[k] <= Of(unknown.Least, k) ? unknown.Least
            : point[k] >= Of(unknown.Greatest, k) ? unknown.Greatest
            : unknown.Clamp(unknown.Unit * point[k] ?? _scales[k] * Math.Sinh(point[k]))),
    ];

    /// <summary>A parameter's derivative by its coordinate.</summary>
    public double Slope(double[] point, int k) => unknowns[k].Unit ?? _scales[k] * Math.Cosh(point[k]);

    private double Of(double value, int k) => value / unknowns[k].Unit ?? Math.Asinh(value / _scales[k]);
}
