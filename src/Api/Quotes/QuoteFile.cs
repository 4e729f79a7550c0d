using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Fields;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes;

/// <summary>From a file's bytes to its quotes. The order of the steps decides which reason a skipped row gives.</summary>
internal static class QuoteFile
{
    public static QuotesResponse Read(byte[] body, QuoteQuery query, CancellationToken cancellation)
    {
        var warnings = new Warnings();
        var table = TableFinder.Read(FileText.Decode(body), query, warnings, cancellation);
        var sheet = new Sheet(table, query, warnings, cancellation);

        Identities.KeepOneUnderlying(sheet);
        var today = ValuationDates.Stated(sheet);
        Expiries.Read(sheet);
        today ??= ValuationDates.Inferred(sheet);
        Expiries.Keep(sheet, today);
        foreach (var read in (Action<Sheet>[])[Identities.ReadTenors, Identities.ReadRights, Strikes.Read, Prices.Read, QuotedVolatilities.Read])
        {
            cancellation.ThrowIfCancellationRequested();
            read(sheet);
        }

        var market = sheet.Live.Any() ? Markets.Read(sheet, today) : null;
        var quotes = sheet.Live.Select(draft => draft.Quote).ToList();
        var skipped = SkippedIn(sheet);
        if (quotes.Count == 0)
        {
            var commonest = skipped.GroupBy(row => row.Code).MaxBy(rows => (rows.Key is not ("notSelected" or "notData"), rows.Count()))!.First();
            throw InputErrors.Refusal(FieldPath.Root, $"No row gives a quote. Most are like line {commonest.Line}: {commonest.Reason}");
        }

        WarnOfMixtures(quotes, warnings);
        Identities.WarnOfAdjusted(sheet);
        return new() { Quotes = quotes, Market = market, Skipped = skipped, Warnings = warnings.All, Columns = sheet.Layout.Describe(table) };
    }

    private static List<SkippedRow> SkippedIn(Sheet sheet) =>
    [
        .. sheet.Drafts.Where(draft => draft.Fault is not null)
            .Select(draft => new SkippedRow { Line = draft.Row.Line, Right = draft.Quote.Right ?? draft.Contract?.Right, Code = draft.Fault!.Value.Code, Reason = draft.Fault.Value.Reason })
            .Concat(sheet.Skipped)
            .OrderBy(row => row.Line),
    ];

    private static void WarnOfMixtures(List<Quote> quotes, Warnings warnings)
    {
        if (quotes.Select(quote => quote.Tenor).OfType<string>().Distinct().ToList() is { Count: > 1 } tenors)
            warnings.Add("mixedTenors", $"The quotes are on swaps of several tenors, which one fit must not mix: {CellText.Listed(tenors)}. Select one with tenor.");

        var repeated = quotes.GroupBy(quote => (quote.Symbol, quote.Right, quote.Strike, quote.StrikeOffset, quote.Expiry, quote.ExpiryDate, quote.Tenor)).FirstOrDefault(same => same.Skip(1).Any());
        if (repeated?.Take(2).ToList() is [var first, var second])
            warnings.Add("repeatedContracts", $"Lines {first.Line} and {second.Line} quote the same option, and others may too. All are kept. The file may mix times of day, underlyings, or calls and puts.");
    }
}
