using System.Globalization;

namespace AeWeak.Api.Quotes.Tables;

/// <summary>Notices a header that stands to one side of its rows, as where an export left out the heading of a first, empty column.</summary>
internal static class Alignment
{
    /// <summary>How many cells to the right the header would have to move to cover its rows exactly; 0 if it does, or if no move would.</summary>
    public static int OffsetOf(Table table)
    {
        var width = table.Header.Cells.Count(IsFilled);
        var rows = table.Rows.Where(row => row.HasDigit && row.Cells.Count(IsFilled) * 2 > width).ToList();
        if (width < 2 || rows.Count == 0 || table.OwnColumns != table.Header.Cells.Length)
            return 0;
        var left = rows.Min(First) - First(table.Header);
        var right = rows.Max(Last) - Last(table.Header);

        // R writes the number of each row under no heading.
        return left == right || (left == 0 && right == 1 && rows.Count > 1 && AreNumbered(rows)) ? right : 0;
    }

    public static Table Moved(Table table, int offset)
    {
        string[] cells = offset > 0 ? [.. Enumerable.Repeat("", offset), .. table.Header.Cells] : [.. table.Header.Cells[-offset..], .. Enumerable.Repeat("", -offset)];

        // A header that comes again stands as far off as the first.
        var rows = table.Rows.Select(row => row.Cells.SequenceEqual(table.Header.Cells) ? row with { Cells = cells } : row);
        return table with { Header = table.Header with { Cells = cells }, Rows = [.. rows], OwnColumns = cells.Length };
    }

    private static bool IsFilled(string cell) => cell.Length > 0;

    private static int First(Row row) => Array.FindIndex(row.Cells, IsFilled);

    private static int Last(Row row) => Array.FindLastIndex(row.Cells, IsFilled);

    private static bool AreNumbered(List<Row> rows) => rows.Index().All(row => row.Item[0] == (row.Index + 1).ToString(CultureInfo.InvariantCulture));
}
