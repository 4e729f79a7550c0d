using System.Globalization;
using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using NodaTime;

namespace AeWeak.Api.Quotes.Fields;

internal static class ValuationDates
{
    private const string Parameter = "valuationDate";

    /// <summary>The day that the query, a column or a title states. Rows of other days are skipped or refused.</summary>
    public static LocalDate? Stated(Sheet sheet)
    {
        var given = sheet.Query.ValuationDate;
        if (sheet.Layout[Meaning.ValuationDate] is not { } column)
            return given ?? InNotes(sheet, note => note.IsQuoteTime && note.Row.Line < sheet.Table.Header.Line)?.Date;

        LocalDate? DayOf(Draft draft) => sheet.Dates.Read(draft[Meaning.ValuationDate], draft.Row.Line);
        foreach (var draft in sheet.Live.Where(draft => DayOf(draft) is null && !CellText.IsMissing(draft[Meaning.ValuationDate])))
            draft.SkipFor(column, "a date");
        var days = sheet.Live.Select(DayOf).OfType<LocalDate>().Distinct().ToList();
        if (given is not null && days.Count > 0)
            sheet.Select(Parameter, draft => DayOf(draft) is { } day ? day == given : days.Count == 1 && days[0] == given, draft => DayOf(draft) is { } day ? WrittenDate.Iso(day) : "");
        if (given is not null || days.Count <= 1)
            return given ?? (days is [var only] ? only : null);

        var line = sheet.Live.First(draft => DayOf(draft) == days[1]).Row.Line;
        throw InputErrors.Refusal(
            Parameter,
            $"{column.Name} has several days, the second from line {line}: {CellText.Listed(days.Select(WrittenDate.Iso))}. Select one with valuationDate, or give valuationDateColumn=none if the column means something else.");
    }

    /// <summary>The day that the rest of a file with dated expiries points to.</summary>
    public static LocalDate? Inferred(Sheet sheet)
    {
        var expiries = sheet.Live.Select(draft => draft.Expiry.Date).OfType<LocalDate>().ToHashSet();
        if (expiries.Count == 0)
            return null;

        // Days left are often rounded down, and a weekend's file has Friday's prices, so a trade just before is the better witness.
        var (counted, traded) = (FromTimeLeft(sheet, expiries.Count), LatestTrade(sheet));
        var found = (traded?.Date >= counted?.Date.PlusDays(-3) ? traded : counted)
            ?? InNotes(sheet, note => note.IsQuoteTime || (note.IsFileTime && note.Text.Contains("as of", StringComparison.OrdinalIgnoreCase)))
            ?? traded
            ?? InNotes(sheet, note => !note.IsExpiry && note.Row.Line < sheet.Table.Header.Line && sheet.Dates.TrySettle(note.Date!) < expiries.Min());
        if (found is var (date, source))
            sheet.Warnings.Assume(Parameter, () => $"The valuation date, {WrittenDate.Iso(date)}, is {source}.");
        else
            sheet.Warnings.Add("noValuationDate", "The expiries are dates, but the file does not say what day it is from, so expired quotes are kept. Give valuationDate, which a calibration needs.");
        return found?.Date;
    }

    private static (LocalDate Date, string Source)? InNotes(Sheet sheet, Func<Note, bool> fits) => sheet.Notes
        .Where(note => note.Date is not null && fits(note))
        .Select(note => sheet.Dates.TrySettle(note.Date!) is { } date ? (date, $"the date on line {note.Row.Line}") : ((LocalDate, string)?)null)
        .FirstOrDefault(found => found is not null);

    private static (LocalDate Date, string Source)? FromTimeLeft(Sheet sheet, int expiries)
    {
        if (sheet.Layout.TimeLeft is not { } column)
            return null;

        // With no stated unit, only the agreement of several expiries can tell it.
        Unit[] units = (sheet.Query.ExpiryUnit ?? column.Unit) is { } stated ? [stated] : expiries > 1 ? [Unit.Days, Unit.Years] : [];
        foreach (var unit in units)
        {
            var days = sheet.Live
                .Select(draft => sheet.Numbers.Read(draft.Row[column.Index], draft.Row.Line) is { } left && Term.Years(left.Value, unit) is >= 0 and <= 100 and var years
                    ? draft.Expiry.Date?.PlusDays(-(int)Math.Round(years * 365))
                    : null)
                .OfType<LocalDate>().Distinct().Take(2).ToList();
            if (days is [{ Year: >= ServiceLimits.FirstYear } day])
                return (day, $"the expiry less {column.Name}");
        }

        return null;
    }

    private static (LocalDate Date, string Source)? LatestTrade(Sheet sheet)
    {
        // In UTC, so that the same instants give the same day at any offset.
        LocalDate? DayOf(string cell) => sheet.Dates.TryRead(cell) is not { } written ? null
            : cell is [_, _, _, _, '-', ..] && DateTimeOffset.TryParse(cell, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var instant) && instant.TimeOfDay != TimeSpan.Zero
                ? LocalDate.FromDateTime(instant.UtcDateTime)
                : written;

        return sheet.Layout[Meaning.LastTradeDate] is { } column && sheet.Live.Max(draft => DayOf(draft[Meaning.LastTradeDate])) is { Year: >= ServiceLimits.FirstYear and <= ServiceLimits.LastYear } latest
            ? (latest, $"the latest under {column.Name}")
            : null;
    }
}
