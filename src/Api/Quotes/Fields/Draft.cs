using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;
using NodaTime;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>A day, or years from today.</summary>
internal readonly record struct Expiry(LocalDate? Date, double? Years)
{
    public override string ToString() => Date is { } date ? WrittenDate.Iso(date) : $"{Years:G4}";
}

/// <summary>One side of a row on its way to a quote. Each field is filled in for the whole file at once, since a unit shows only in a whole column.</summary>
internal sealed class Draft(Row row, Side side, Section section)
{
    public Row Row => row;

    public Side Side => side;

    public Section Section => section;

    public Contract? Contract { get; } = side[Meaning.Symbol] is { } symbol ? Contract.Parse(row[symbol.Index]) : null;

    public Expiry Expiry { get; set; }

    public Quote Quote { get; set; } = new() { Line = row.Line, Right = side.Right };

    /// <summary>The first reason for which it gives no quote.</summary>
    public (string Code, string Reason)? Fault { get; private set; }

    public string this[Meaning meaning] => side[meaning] is { } column ? row[column.Index] : "";

    public void Skip(string code, string reason) => Fault ??= (code, reason);

    public void SkipFor(Column column, string expected)
    {
        var cell = row[column.Index];
        if (CellText.IsMissing(cell))
            Skip("missingValue", $"Has no value under {column.Name}.");
        else
            Skip("badValue", $"{CellText.Quoted(cell)} under {column.Name} is not {expected}.");
    }

    public void SkipForSymbol(string field) => Skip("badValue", $"Its {field} is not that of its symbol, {CellText.Quoted(this[Meaning.Symbol])}.");
}
