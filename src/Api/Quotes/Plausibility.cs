using AeWeak.Api.Json;
using AeWeak.Api.Quotes.Fields;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes;

/// <summary>Checks what was read against what holds for any chain, so that a layout that was misunderstood is doubted.</summary>
internal static class Plausibility
{
    public const string Code = "doubtfulReading";

    /// <summary>Stale prices put few far-apart pairs out of order, and a column of something else puts half of them.</summary>
    private const double MostShareAmiss = 0.25;

    /// <summary>Fewer faults than these may be slips of the pen, in however short a file.</summary>
    private const int LeastPairsAmiss = 2, LeastRowsLost = 3;

    /// <summary>A price moves by no more than its strike does. This leaves room for stale ones.</summary>
    private const double SteepestSlope = 1.5;

    private const string Advice = "Check the answer's columns against the file, and name any that is wrong, as with strikeColumn or bidColumn.";

    public static void Check(List<Quote> quotes, List<SkippedRow> skipped, Warnings warnings)
    {
        if ((OfPrices(quotes, OptionRight.Call) ?? OfPrices(quotes, OptionRight.Put) ?? OfLosses(quotes, skipped)) is { } doubt)
            warnings.Add(Code, $"{doubt} {Advice}");
    }

    private static string? OfPrices(List<Quote> quotes, OptionRight right)
    {
        var pairs = quotes.Where(quote => quote.Right == right && (quote.Price ?? quote.Bid) is not null && (quote.Strike ?? quote.StrikeOffset) is not null)
            .GroupBy(quote => (quote.Expiry, quote.ExpiryDate, quote.Tenor))
            .SelectMany(smile => FarApart([.. smile.OrderBy(StrikeOf)]))
            .ToList();
        var sign = right == OptionRight.Call ? 1 : -1;
        var direction = right == OptionRight.Call ? "fall" : "rise";
        return Doubt(pair => sign * (Middle(pair.High) - Middle(pair.Low)) > 0, $"should {direction} as the strike rises")
            ?? Doubt(pair => IsInStrikesUnits(pair.High) && Slope(pair.Low, pair.High) > SteepestSlope, "should differ by less than their strikes");

        string? Doubt(Predicate<(Quote Low, Quote High)> isAmiss, string rule) =>
            pairs.FindAll(isAmiss) is { Count: >= LeastPairsAmiss } amiss && amiss.Count > MostShareAmiss * pairs.Count
                ? $"Prices of {ContractJson.NameOf(right)}s {rule}, but {amiss.Count} of {pairs.Count} pairs do not, such as lines {amiss[0].Low.Line} and {amiss[0].High.Line}."
                : null;
    }

    private static string? OfLosses(List<Quote> quotes, List<SkippedRow> skipped) =>
        skipped.FindAll(row => row.Code is "crossed" or "badValue" or "wrongWidth") is { Count: >= LeastRowsLost } lost
        && lost.Count > MostShareAmiss * (lost.Count + quotes.Count)
            ? $"{lost.Count} quotes could not be read, beside {quotes.Count} that could. Line {lost[0].Line}: {lost[0].Reason}"
            : null;

    /// <summary>Half a smile apart, where neither a spread nor a stale trade hides the trend.</summary>
    private static IEnumerable<(Quote Low, Quote High)> FarApart(Quote[] smile) =>
        smile.Zip(smile.Skip(Math.Max(smile.Length / 2, 1))).Where(pair => StrikeOf(pair.First) < StrikeOf(pair.Second));

    private static double StrikeOf(Quote quote) => (quote.Strike ?? quote.StrikeOffset)!.Value;

    private static double Middle(Quote quote) => quote.Price ?? (quote.Bid!.Value + quote.Ask!.Value) / 2;

    private static double Slope(Quote low, Quote high) => Math.Abs(Middle(high) - Middle(low)) / (StrikeOf(high) - StrikeOf(low));

    /// <summary>An option on a rate is priced on a notional and an annuity.</summary>
    private static bool IsInStrikesUnits(Quote quote) => quote is { Tenor: null, PriceUnit: null, Strike: > Strikes.HighestRate };
}
