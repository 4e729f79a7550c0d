using AeWeak.Engine.Sharding;
using MathNet.Numerics;

namespace AeWeak.Engine.Studies;

/// <summary>A figure's numbers.</summary>
/// <param name="Figure">What they are.</param>
/// <param name="Values">For each curve, a value at each of <see cref="PaperExample.Strikes"/>.</param>
/// <param name="ReferenceError">The largest error estimate of the exact prices, in the price's units.</param>
internal sealed record FigureValues(PaperFigure Figure, IReadOnlyList<double[]> Values, double ReferenceError);

/// <summary>The result of a <see cref="PaperStudy"/>.</summary>
/// <param name="Figures">Figures 1 to 8.</param>
/// <param name="BestPartitionExponent">The γ with the least sum of squared errors at m = 1 and n = 2.</param>
internal sealed record PaperReport(IReadOnlyList<FigureValues> Figures, double BestPartitionExponent);

/// <summary>
/// Section 5 of Takahashi and Yamada (2016), against exact prices where the paper has a simulation. Each example is a
/// shard, and so is the search for γ.
/// </summary>
internal sealed class PaperStudy : IShardedWork<PaperReport>
{
    private const string SearchKey = "best-gamma";

    private static readonly PaperExample[] Examples = [.. PaperFigure.All.Select(figure => figure.Example).Distinct()];

    public Standing<PaperReport> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation)
    {
        string[] needed = [.. Examples.Select(example => example.Key).Append(SearchKey).Where(key => !finished.ContainsKey(key))];
        if (needed.Length > 0)
            return new(null, needed, 1);
        FigureValues[] figures = [.. PaperFigure.All.Select(figure => Values(figure, finished[figure.Example.Key]))];
        return new(new PaperReport(figures, finished[SearchKey][0]), [], 1);
    }

    public double[] RunShard(string key, CancellationToken cancellation)
    {
        if (key == SearchKey)
            return [BestPartitionExponent(cancellation)];
        var example = Array.Find(Examples, one => one.Key == key)
            ?? throw new ArgumentException("This work has no such shard.", nameof(key));
        return Rows(example, cancellation);
    }

    private static Scheme[] SchemesOf(PaperExample example)
    {
        var curves = PaperFigure.All.Where(figure => figure.Example == example).SelectMany(figure => figure.Curves);
        return [.. curves.Select(curve => curve.Scheme).Distinct()];
    }

    /// <summary>Rows with a number for each strike: the exact prices, their error estimates, and then each scheme's prices.</summary>
    private static double[] Rows(PaperExample example, CancellationToken cancellation)
    {
        var exact = example.ExactPrices(cancellation);
        return
        [
            .. exact.Select(valuation => valuation.Price),
            .. exact.Select(valuation => valuation.ErrorEstimate!.Value),
            .. SchemesOf(example).SelectMany(scheme => example.Prices(scheme, cancellation)),
        ];
    }

    private static FigureValues Values(PaperFigure figure, double[] shard)
    {
        double[][] rows = [.. shard.Chunk(PaperExample.Strikes.Count)];
        var pricesOf = SchemesOf(figure.Example).Zip(rows[2..]).ToDictionary();
        return new(figure, [.. figure.Curves.Select(Errors)], rows[1].Max());

        double[] Errors(FigureCurve curve)
        {
            var factor = curve.PredictionFactor ?? 1;
            return [.. pricesOf[curve.Scheme].Zip(rows[0], (price, exact) => factor * (price - exact) * (figure.IsRate ? 100 / exact : 1))];
        }
    }

    /// <summary>A golden-section search over the range of Figure 7.</summary>
    private static double BestPartitionExponent(CancellationToken cancellation)
    {
        var example = PaperExample.LocalOneYear;
        double[] exact = [.. example.ExactPrices(cancellation).Select(valuation => valuation.Price)];
        return FindMinimum.OfScalarFunctionConstrained(SquaredErrors, 0.1, 2, tolerance: 1e-6);

        double SquaredErrors(double gamma) => Distance.SSD(example.Prices(new(1, 2, gamma), cancellation), exact);
    }
}
