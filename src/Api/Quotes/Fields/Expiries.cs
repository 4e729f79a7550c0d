using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Engine;
using NodaTime;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>Reads expiries from a column of dates, else symbols, else a column of lengths, else the notes above or the query.</summary>
internal static class Expiries
{
    /// <summary>Until 2015 a symbol named the Saturday after the last day of trading.</summary>
    private const int DaysOffSymbol = 3;

    public static void Read(Sheet sheet)
    {
        var (dated, left) = (sheet.Layout[Meaning.Expiry], sheet.Layout.TimeLeft);
        if (dated is not null || (left?.Rank != Column.Named && sheet.Live.Any(draft => draft.Contract is not null)))
            ReadDates(sheet, dated);
        else if (left is not null)
            ReadLengths(sheet, left);
        else
            Supply(sheet);
    }

    /// <summary>Keeps the expiry that the query selects, and no quote that has expired.</summary>
    public static void Keep(Sheet sheet, LocalDate? today)
    {
        double? YearsTo(Expiry expiry) => expiry is { Date: { } date } ? today is { } start ? Period.DaysBetween(start, date) / 365.0 : null : expiry.Years;

        if (sheet.Query.Expiry is { } wanted)
            sheet.Select(wanted.Date is null ? "expiry" : "expiryDate", draft => draft.Expiry == wanted || (YearsTo(draft.Expiry) - YearsTo(wanted)) * 365 is > -0.1 and < 0.1, draft => $"{draft.Expiry}");
        foreach (var draft in sheet.Live)
        {
            var years = YearsTo(draft.Expiry);
            if (years <= 0)
                draft.Skip("expired", draft.Expiry.Date is null ? "Has no time left." : years == 0 ? "Expires on the valuation date." : "Expired before the valuation date.");
            else if (years > EngineLimits.Expiry)
                draft.Skip("badValue", $"Expires in {years:G4} years, and the limit is {EngineLimits.Expiry}.");
            draft.Quote = draft.Quote with { Expiry = draft.Expiry.Years, ExpiryDate = draft.Expiry.Date is null ? null : $"{draft.Expiry}" };
        }
    }

    private static void ReadDates(Sheet sheet, Column? column)
    {
        foreach (var draft in sheet.Live)
        {
            var cell = draft[Meaning.Expiry];
            var date = sheet.Dates.Read(cell, draft.Row.Line) ?? draft.Contract?.Expiry;
            if (date is null && (OfSection(sheet, draft) ?? sheet.Query.Expiry?.Date) is { } above && WrittenDate.NamesDayOf(cell, above))
                date = above;

            draft.Expiry = new(date, date is null ? Term.Years(cell) : null);
            if (draft.Expiry is (null, null))
                draft.SkipFor(column ?? draft.Side[Meaning.Symbol] ?? sheet.Layout[Meaning.Symbol]!, column is null ? "a symbol that tells its expiry" : "a date with a day, a month and a year");
            else if (draft.Contract is { } contract && Math.Abs(Period.DaysBetween(contract.Expiry, date!.Value)) > DaysOffSymbol)
                draft.SkipForSymbol("expiry");
        }
    }

    private static void ReadLengths(Sheet sheet, Column column)
    {
        double? Bare(Draft draft) => sheet.Numbers.Read(draft.Row[column.Index], draft.Row.Line) is { Unit: null } amount ? amount.Value : null;

        var stated = sheet.Query.ExpiryUnit ?? (column.Unit is >= Unit.Days and <= Unit.Years ? column.Unit : null);
        var unit = stated ?? UnitOf(sheet, column, [.. sheet.Live.Select(draft => (draft.Row, Count: Bare(draft))).Where(cell => cell.Count > 0).Select(cell => (cell.Row, cell.Count!.Value))]);
        foreach (var draft in sheet.Live)
        {
            var cell = draft.Row[column.Index];
            var years = Term.Years(cell) ?? (Bare(draft) is { } count ? Term.Years(count, unit) : null);
            draft.Expiry = new(years is null ? sheet.Dates.Read(cell, draft.Row.Line) : null, years);
            if (draft.Expiry is (null, null))
                draft.SkipFor(column, "a length of time");
        }
    }

    private static Unit UnitOf(Sheet sheet, Column column, List<(Row Row, double Count)> cells)
    {
        if (cells.Count == 0)
            return Unit.Years;
        var (row, longest) = cells.MaxBy(cell => cell.Count);
        var whole = cells.TrueForAll(cell => double.IsInteger(cell.Count));
        if (!whole && longest <= 10)
            return Unit.Years;

        var where = $"{CellText.Quoted(row[column.Index])} under {column.Name}";
        var mayBeCounts = sheet.Layout[Meaning.Tenor] is null && (whole || cells.TrueForAll(cell => cell.Count >= 1));

        // Months seldom pass 120, and past the first few they come in quarters.
        var looksLikeDays = longest > 120
            || (longest > 60 && cells.Exists(cell => cell.Count % 3 != 0 && cell.Count > 6))
            || (longest > 30 && cells.TrueForAll(cell => cell.Count % 30 == 0));
        var unit = longest <= (mayBeCounts ? 5 : 30) ? Unit.Years
            : looksLikeDays ? Unit.Days
            : throw InputErrors.Refusal("expiryUnit", $"Line {row.Line}: {where} may be days, months or years. Give expiryUnit=days, weeks, months or years.");
        sheet.Warnings.Assume("expiryUnit", () => $"Expiries such as {where} were read as {Json.ContractJson.NameOf(unit)}.");
        return unit;
    }

    private static void Supply(Sheet sheet)
    {
        var notes = sheet.Live.Select(draft => draft.Section.Expiry).OfType<Note>().Distinct().ToList();
        if (sheet.Query.Expiry is { } given && notes.Count <= 1)
        {
            foreach (var draft in sheet.Live)
                draft.Expiry = given;
            return;
        }

        if (notes.Count == 0 && sheet.Live.Any())
            throw Layout.Lacks(sheet.Table, "expiryDate", "expiries", "Give expiryDate or expiry, or name it with expiryColumn.");
        if (notes.Find(note => !note.IsExpiry) is { } unlabelled)
            sheet.Warnings.Assume("expiryDate", () => $"The date on line {unlabelled.Row.Line} was read as the expiry of the rows below it.");
        foreach (var draft in sheet.Live)
        {
            draft.Expiry = new(OfSection(sheet, draft), null);
            if (draft.Expiry.Date is null)
                draft.Skip("missingValue", "No line above it gives an expiry.");
        }
    }

    private static LocalDate? OfSection(Sheet sheet, Draft draft) => draft.Section.Expiry is { Date: { } date } note ? sheet.Dates.Settle(date, note.Text, note.Row.Line) : null;
}
