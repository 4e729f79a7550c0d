using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Calibration;

/// <summary>A fitted model's prices of its targets, and what its user should know.</summary>
internal sealed record Fit(ModelQuote[] Quotes, PricingWarning[] Warnings)
{
    public static Fit Of(Found found, ModelFamily family, Surface surface, CancellationToken cancellation)
    {
        var pricer = new SurfacePricer(surface, double.PositiveInfinity, cancellation);
        var accuracy = Search.AccuracyFor(found.Misfit, family, surface);
        var rough = pricer.Price(() => family.At(found.Values), 10 * accuracy);
        if (rough is not null)
            pricer.Follow(rough);
        var quotes = pricer.Price(() => family.At(found.Values), accuracy) ?? rough ?? throw pricer.Failure!;
        return new(quotes, [.. Doubts(found, family, pricer, quotes, accuracy, Search.LeastShareFor(family, surface))]);
    }

    private static IEnumerable<PricingWarning> Doubts(Found found, ModelFamily family, SurfacePricer pricer, ModelQuote[] quotes, double accuracy, double leastShare)
    {
        if (!found.HasConverged)
            yield return new("notConverged", "The search ended at its limit of work or of steps, or could not get on. These are its best values: start from them again, fix a parameter, or run a job, which may do more work.");
        var atBounds = family.Unknowns.Select((unknown, k) => found.Values[k] == unknown.Least || found.Values[k] == unknown.Greatest).ToArray();
        if (Names(k => atBounds[k]) is { Length: > 0 } held)
            yield return new("atBound", $"The fit ends on a bound of: {held}.");
        if (Deviations(found, family, pricer, atBounds, accuracy) is var deviations && Names(k => deviations[k] > 1) is { Length: > 0 } loose)
            yield return new("poorlyDetermined", $"Quite other values would fit as well for: {loose}. Fix one of them, or add strikes or expiries.");
        if (quotes.Zip(pricer.Targets).Count(pair => pair.First.IsOutOfReach || pair.First.Valuation.Price - pair.Second.Map.Floor < leastShare * pair.Second.TimeValue) is > 0 and var count)
            yield return new("quotesOutOfReach", $"The model gives {count} of the quotes under {leastShare:G1} of their time value. The search counted them at that share, so they pulled on the fit less than their residuals say.");
        foreach (var warning in quotes.SelectMany(quote => quote.Valuation.Warnings).Where(warning => warning.Code != "toleranceNotMet").DistinctBy(warning => warning.Code))
            yield return warning;
        if (Math.Sqrt(pricer.Noise(quotes)) > Math.Max(10 * accuracy, found.Misfit / 3) + 1e-6)
            yield return new("toleranceNotMet", "The errors of the model's prices are not small beside the residuals. Each residual has its errorEstimate.");

        string Names(Func<int, bool> holds) => string.Join(", ", family.Unknowns.Where((_, k) => holds(k)).Select(unknown => unknown.Name));
    }

    /// <summary>Each coordinate's standard error, with the residuals taken as noise; zero on a bound, and for a model that is simulated.</summary>
    private static double[] Deviations(Found found, ModelFamily family, SurfacePricer pricer, bool[] atBounds, double accuracy)
    {
        var coordinates = new Coordinates(family.Unknowns, found.Values);
        var (misfit, point) = (new Misfit(family, pricer, coordinates, accuracy < 1e-6 ? accuracy : Misfit.AccuracyOfSlopes), coordinates.Of(found.Values));
        if (point.Length == 0 || family.IsSimulated || misfit.At(point) is not var (residuals, _))
            return new double[point.Length];
        var slopes = misfit.Slopes(point, residuals).MapIndexed((_, k, slope) => atBounds[k] ? 0 : slope);
        var variance = Math.Pow(Math.Max(found.Misfit, Math.Max(accuracy, 1e-6)), 2) / Math.Max(residuals.Count - point.Length, 1);

        // The ridge only keeps a singular matrix invertible.
        var covariance = ((slopes.TransposeThisAndMultiply(slopes) / variance) + (1e-2 * Matrix<double>.Build.DenseIdentity(point.Length))).Inverse();
        return [.. covariance.Diagonal().Select((square, k) => atBounds[k] ? 0 : square >= 0 ? Math.Sqrt(square) : double.PositiveInfinity)];
    }
}
