using AeWeak.Engine;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>The typical size of a column's numbers, which a few wild ones do not move.</summary>
internal static class Sizes
{
    /// <summary>That of any strike, price or level in a request.</summary>
    public const double Greatest = EngineLimits.Magnitude;

    /// <summary>One of the values, never the mean of two, so that it is a number that the file holds. Null if there is none.</summary>
    public static double? Median(this IEnumerable<double> values) => values.Quantile(0.5);

    public static double? Quantile(this IEnumerable<double> values, double share) =>
        values.Order().ToList() is { Count: > 0 } sorted ? sorted[(int)Math.Round(share * (sorted.Count - 1))] : null;
}
