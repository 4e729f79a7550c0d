using AeWeak.Api.Problems;
using NodaTime;

namespace AeWeak.Api.Quotes.Cells;

/// <summary>Reads dates in the order of day and month that the whole file shows.</summary>
internal sealed class DateReader(DateOrder? given, Func<IEnumerable<DateOrder?>> evidence, Warnings warnings)
{
    private readonly Lazy<DateOrder[]> _shown = new(() => [.. evidence().OfType<DateOrder>().Distinct()]);
    private readonly Dictionary<string, WrittenDate?> _cells = [];

    private DateOrder? Order => given ?? (_shown.Value is [var only] ? only : null);

    /// <summary>Null if the cell holds no date. One that stays ambiguous is refused.</summary>
    public LocalDate? Read(string cell, int line) => Parse(cell) is { } date ? Settle(date, cell, line) : null;

    /// <summary>Null also for an ambiguous date, which the file can do without.</summary>
    public LocalDate? TryRead(string cell) => Parse(cell) is { } date ? TrySettle(date) : null;

    public LocalDate? TrySettle(WrittenDate date) => given is { } order ? date.In(order) ?? date.Certain : date.Certain ?? (Order is { } shown ? date.In(shown) : null);

    public LocalDate? Settle(WrittenDate date, string text, int line)
    {
        if (TrySettle(date) is { } settled)
        {
            if (given is null && date.YearFirst is { } yearFirst && yearFirst != settled && text.Contains('-'))
                warnings.Assume("dateOrder", () => $"Dates such as {CellText.Quoted(text)} on line {line} were read with the year last.");
            return settled;
        }

        if (given is not null || date is not { DayFirst: { } dayFirst, MonthFirst: { } monthFirst })
            return null;
        if (_shown.Value is [] && text.Count(letter => letter == '.') == 2)
        {
            warnings.Assume("dateOrder", () => $"Dates with points, such as {CellText.Quoted(text)} on line {line}, were read with the day first.");
            return dayFirst;
        }

        var rest = _shown.Value is [] ? "the rest of the file does not tell" : "the file has dates in both orders";
        throw InputErrors.Refusal(
            "dateOrder",
            $"Line {line}: {CellText.Quoted(text)} may be {WrittenDate.Iso(dayFirst)} or {WrittenDate.Iso(monthFirst)}, and {rest}. Give dateOrder=dayFirst or dateOrder=monthFirst.");
    }

    public WrittenDate? Parse(string cell)
    {
        if (!_cells.TryGetValue(cell, out var date))
            _cells[cell] = date = WrittenDate.OfCell(cell);
        return date;
    }
}
