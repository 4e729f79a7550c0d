using System.Globalization;
using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes;

/// <summary>Picks the sheet of a workbook: the one that the query names, or else the first visible one that gives quotes.</summary>
internal static class QuoteWorkbook
{
    public const string Parameter = "sheet";

    private const int MostSheetsNamed = 30;

    public static QuotesResponse Read(byte[] body, QuoteQuery query, CancellationToken cancellation)
    {
        using var book = new Workbook(body, cancellation);
        return query.Sheet is { } wanted ? Named(book, body, wanted, query, cancellation) : FirstWithQuotes(book, query, cancellation);
    }

    /// <summary>A name beats a number, since sheets may be called 2026 or 1.</summary>
    private static QuotesResponse Named(Workbook book, byte[] body, string wanted, QuoteQuery query, CancellationToken cancellation)
    {
        List<string> names = [];
        do
        {
            if (book.Name.Trim().Equals(wanted, StringComparison.OrdinalIgnoreCase))
                return QuoteFile.ReadText(book.Text(), query, cancellation);
            names.Add(book.Name);
        }
        while (book.MoveNext());

        if (!int.TryParse(wanted, CultureInfo.InvariantCulture, out var number) || number < 1 || number > names.Count)
        {
            var expected = $"Must be a sheet's name, or its number from 1 to {names.Count}, but is {CellText.Quoted(wanted)}.";
            throw InputErrors.Refusal(Parameter, $"{expected} The workbook has {CellText.Listed(names, MostSheetsNamed)}.");
        }

        using var again = new Workbook(body, cancellation);
        for (var passed = 1; passed < number; passed++)
            again.MoveNext();
        return QuoteFile.ReadText(again.Text(), query, cancellation);
    }

    private static QuotesResponse FirstWithQuotes(Workbook book, QuoteQuery query, CancellationToken cancellation)
    {
        List<string> names = [];
        (string Name, QuotesResponse Answer)? read = null;
        (string Name, int Length, ProblemException Refusal)? largest = null;
        do
        {
            if (book.IsHidden || book.IsEmpty)
                continue;
            names.Add(book.Name);
            if (read is not null)
                continue;
            var text = book.Text();
            try
            {
                read = (book.Name, QuoteFile.ReadText(text, query, cancellation));
            }
            catch (ProblemException refusal)
            {
                largest = largest?.Length >= text.Length ? largest : (book.Name, text.Length, refusal);
            }
        }
        while (book.MoveNext());

        var sheets = $"Of the sheets {CellText.Listed(names, MostSheetsNamed)}";
        if (read is var (name, answer))
        {
            var choice = new Warning { Code = "assumed", Message = $"{sheets}, only {CellText.Quoted(name)} was read. If that is wrong, give {Parameter}." };
            return names.Count == 1 ? answer : answer with { Warnings = [choice, .. answer.Warnings] };
        }

        if (largest is not var (largestName, _, cause))
            throw InputErrors.Refusal(FieldPath.Root, $"The workbook's visible sheets are empty. To read a hidden one, give {Parameter}.");
        if (names.Count == 1 || cause.Problem.Errors?.FirstOrDefault() is not (var path, [var message, ..]))
            throw cause;
        throw InputErrors.Refusal(path, $"{sheets}, none gives quotes. In the largest, {CellText.Quoted(largestName)}: {message}");
    }
}
