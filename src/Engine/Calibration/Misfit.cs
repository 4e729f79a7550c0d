using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Calibration;

/// <summary>Model less market volatility, weighted, at one accuracy of the prices. A method other than <see cref="Auto"/> only finds starts.</summary>
internal sealed class Misfit(ModelFamily family, SurfacePricer pricer, Coordinates coordinates, double accuracy, PricingMethod? method = null) : ISquares
{
    /// <summary>A Jacobian that is a little off costs a little speed, and no accuracy.</summary>
    public const double AccuracyOfSlopes = 2e-3;

    public bool IsSpent => pricer.IsSpent;

    /// <summary>A few poor prices in a far wing must not pass for noise that hides every gain.</summary>
    public (Vector<double> Residuals, double Noise)? At(double[] point) => Price(point, accuracy, withGreeks: false) is not { } quotes ? null : (
        Vector<double>.Build.Dense(quotes.Length, i => pricer.Factor(i) * (quotes[i].Volatility - pricer.Targets[i].Volatility)),
        Math.Min(pricer.Noise(quotes), 4 * accuracy * accuracy));

    /// <summary>From the Greeks, which one sweep gives for all parameters, and by a difference where there are none.</summary>
    public Matrix<double> Slopes(double[] point, Vector<double> residuals)
    {
        var quotes = family.IsSimulated ? null : Price(point, accuracy < 1e-6 ? accuracy : Math.Max(accuracy, AccuracyOfSlopes), withGreeks: true);
        return Matrix<double>.Build.DenseOfColumnVectors(family.Unknowns.Select((unknown, k) => FromGreeks(quotes, unknown.Name, coordinates.Slope(point, k)) ?? ByDifference(point, k, residuals)));
    }

    private ModelQuote[]? Price(double[] point, double within, bool withGreeks)
    {
        var values = coordinates.ValuesAt(point);
        return family.Today(values) is null ? null : pricer.Price(() => family.At(values), within, withGreeks, method);
    }

    private Vector<double>? FromGreeks(ModelQuote[]? quotes, string name, double slope)
    {
        var column = quotes?.Select((quote, i) => quote.IsOutOfReach ? 0
            : (quote.Valuation.Greeks?.Parameters.GetValueOrDefault(name) ?? double.NaN) * slope * pricer.Factor(i) / pricer.Targets[i].Map.Vega(quote.Volatility)).ToArray();
        return column?.All(double.IsFinite) == true ? Vector<double>.Build.Dense(column) : null;
    }

    private Vector<double> ByDifference(double[] point, int k, Vector<double> residuals)
    {
        var length = Math.Min(2 * Math.Sqrt(accuracy), 0.2);
        foreach (var bump in (double[])[length, -length])
        {
            double[] moved = [.. point[..k], Math.Clamp(point[k] + bump, coordinates.Least[k], coordinates.Greatest[k]), .. point[(k + 1)..]];
            if (Math.Abs(moved[k] - point[k]) > 1e-3 * length && !IsSpent && At(moved) is var (next, _))
                return (next - residuals) / (moved[k] - point[k]);
        }

        return Vector<double>.Build.Dense(residuals.Count);
    }
}
