using AeWeak.Engine.Valuations;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;

namespace AeWeak.Engine.Calibration;

/// <summary>Where a fit may start, found without pricing: each guess has about the market's volatility at the money.</summary>
internal sealed class Guesses(ModelFamily family, Surface surface)
{
    private static readonly (double Correlation, double Wildness)[] Shapes = [(-0.5, 1), (0.3, 1), (-0.7, 3)];

    private readonly (double Volatility, double Expiry) _first = surface.AtTheMoney(isFirst: true), _last = surface.AtTheMoney(isFirst: false);

    /// <summary>The likeliest first.</summary>
    public IEnumerable<double[]> All() => family.Sample.BuiltIn is null ? Drawn() : Shapes.Select(shape => OfBuiltIn(shape.Correlation, shape.Wildness));

    private double[] OfBuiltIn(double correlation, double wildness)
    {
        var (sample, spot) = (family.Sample, surface.Market.Spot);
        var beta = Value("beta", 0.5) ?? (sample.BuiltIn == BuiltInModels.Bachelier ? 0 : 1);
        var shift = Value("shift", Math.Max(3 * _last.Volatility * Math.Sqrt(_last.Expiry) - spot, 0)) ?? 0;
        var (lognormal, middle) = (_first.Volatility / spot, Math.Sqrt(_first.Expiry * _last.Expiry));
        return
        [
            .. family.Unknowns.Select(unknown => unknown.Clamp(double.MinNumber(EngineLimits.Magnitude, unknown.Name switch
            {
                "beta" => beta,
                "shift" => shift,
                "rho" => correlation,
                "nu" => 0.3 * wildness / Math.Sqrt(_last.Expiry),
                "v0" => lognormal * lognormal,
                "theta" => Math.Pow(_last.Volatility / spot, 2),
                "kappa" => wildness * Math.Clamp(0.7 / middle, 0.3, 5),
                "xi" => wildness * lognormal / Math.Sqrt(middle),
                _ => _first.Volatility / Math.Pow(Math.Abs(spot + shift), beta),
            }))),
        ];

        double? Value(string name, double guess) => family.Unknowns.FirstOrDefault(unknown => unknown.Name == name)?.Clamp(guess)
            ?? (Array.IndexOf(sample.Shape.ParameterNames, name) is >= 0 and var index ? sample.Parameters[index] : null);
    }

    /// <summary>Nothing is known of a typed model's parameters, so they are drawn over the sizes that rates and volatilities have, or near the spot.</summary>
    private IEnumerable<double[]> Drawn()
    {
        var random = new MersenneTwister(1);
        for (var draw = 0; draw < (family.Dimension == 1 ? 64 : 24); draw++)
        {
            double[] values = [.. family.Unknowns.Select(unknown => draw % 2 == 1 && unknown.Unit is null && random.NextDouble() < 0.3
                ? unknown.Clamp(surface.Market.Spot * (0.8 + (0.4 * random.NextDouble())))
                : At(unknown, draw == 0 ? 0.45 : random.NextDouble()))];
            var coordinates = new Coordinates(family.Unknowns, values);
            var level = new Level(family, coordinates, _first.Expiry, _first.Volatility * Math.Sqrt(_first.Expiry));
            if (LevenbergMarquardt.From(coordinates.Of(values), level, (coordinates.Least, coordinates.Greatest), 1e-3, 30) is { } matched)
                yield return coordinates.ValuesAt(matched.Point);
        }

        static double At(Unknown unknown, double share)
        {
            if (unknown.Unit is not null)
                return unknown.Greatest - unknown.Least < 100 ? double.Lerp(unknown.Least, unknown.Greatest, 0.1 + (0.8 * share)) : unknown.Clamp(0.1 + (0.9 * share));
            var (sign, near, far) = unknown.Greatest > 0 ? (1, unknown.Least, unknown.Greatest) : (-1, -unknown.Greatest, -unknown.Least);
            var least = Math.Max(near, Math.Min(0.02, far / 30));
            return unknown.Clamp(sign * least * Math.Pow(Math.Min(far / least, 100), share));
        }
    }

    /// <summary>The logarithm of a model's deviation at the first expiry, by today's noise, over the market's. Exponents stay put.</summary>
    private sealed class Level(ModelFamily family, Coordinates coordinates, double expiry, double deviation) : ISquares
    {
        public bool IsSpent => false;

        public (Vector<double> Residuals, double Noise)? At(double[] point) =>
            family.Today(coordinates.ValuesAt(point)) is { } process && Math.Log(new Scales(process).Deviation(expiry) / deviation) is var excess && double.IsFinite(excess)
                ? (Vector<double>.Build.Dense([excess]), 0.1)
                : null;

        public Matrix<double> Slopes(double[] point, Vector<double> residuals) => Matrix<double>.Build.Dense(1, point.Length, (_, k) =>
            family.Unknowns[k].Unit is null && At([.. point[..k], point[k] + 1e-4, .. point[(k + 1)..]]) is var (moved, _) ? (moved[0] - residuals[0]) / 1e-4 : 0);
    }
}
