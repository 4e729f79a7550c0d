using AeWeak.Api.Quotes.Cells;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Tables;

/// <summary>Tells a call's columns from a put's, by their headings or, where a heading stands twice, by their places.</summary>
internal static class SideFinder
{
    /// <remarks>The columns come best first.</remarks>
    public static Side[] Split(Table table, List<Column> columns, NumberReader numbers, Warnings warnings)
    {
        var pairs = columns.Where(column => column.Side is null && Headings.MayDiffer(column.Meaning))
            .GroupBy(column => (column.Meaning, column.Rank == Column.Named ? "" : CellText.Key(column.Title.Split(".1")[0].Replace("_y", "_x", StringComparison.Ordinal))))
            .Where(twins => twins.Count() == 2)
            .Select(twins => (First: twins.First(), Second: twins.Last()))
            .ToList();
        var oneRightOnRow = columns.Count(column => column.Meaning == Meaning.Right) == 1 && !pairs.Exists(pair => pair.First.Meaning == Meaning.Symbol);
        var labelled = columns.Where(column => column.Side is not null && Headings.IsValue(column.Meaning)).OrderBy(column => column.Index).DistinctBy(column => column.Side).ToList();

        // One side alone, beside prices of no side, is a chance likeness such as "PClose".
        if (labelled is [{ Rank: not Column.Named }] && columns.Exists(column => column is { Side: null, Meaning: Meaning.Bid or Meaning.Price }))
            columns = columns.FindAll(column => column.Side is null);
        if (labelled.Count == 2 || (!oneRightOnRow && pairs.Exists(pair => Headings.IsValue(pair.First.Meaning))))
        {
            var first = labelled is [{ Side: { } left }, _] ? left : RightOfFirst(table, columns, pairs, numbers, warnings);
            columns = columns.ConvertAll(column =>
                pairs.Exists(pair => pair.First == column) ? column with { Side = first }
                : pairs.Exists(pair => pair.Second == column) ? column with { Side = Opposite(first) }
                : column);
        }

        var rights = columns.Where(column => Headings.IsValue(column.Meaning)).Select(column => column.Side).Where(right => right is not null).Distinct().Order().ToList();
        if (rights.Count == 0 || (rights.Count == 1 && oneRightOnRow))
            return [Best(null, columns)];

        // One volatility may serve both sides, but a lone price or right is neither's.
        return [.. rights.Select(right => Best(right, columns
            .Where(column => column.Side == right || (column.Side is null && (rights.Count == 1 || column.Meaning is not (Meaning.Bid or Meaning.Ask or Meaning.Price or Meaning.Right or Meaning.Symbol))))
            .OrderBy(column => column.Side is null)))];
    }

    private static Side Best(OptionRight? right, IEnumerable<Column> columns) => new(right, columns.DistinctBy(column => column.Meaning).ToDictionary(column => column.Meaning));

    private static OptionRight Opposite(OptionRight right) => right == OptionRight.Call ? OptionRight.Put : OptionRight.Call;

    private static OptionRight RightOfFirst(Table table, List<Column> columns, List<(Column First, Column Second)> pairs, NumberReader numbers, Warnings warnings)
    {
        var values = pairs.Where(pair => Headings.IsValue(pair.First.Meaning)).MinBy(pair => pair.First.Meaning);
        if (values.First.Rank == Column.Named && values.First.Title != values.Second.Title)
            return OptionRight.Call;

        var telling = columns.Where(column => column.Meaning is Meaning.Symbol or Meaning.Right).OrderBy(column => column.Index)
            .Select(column => table.Sample(column.Index).Select(cell => Contract.Parse(cell)?.Right ?? CellText.Right(cell)).FirstOrDefault(right => right is not null));
        if (telling.OfType<OptionRight>().Distinct().ToList() is [var byCells, _])
            return byCells;
        if (table.Titles is [.., var banner] && banner.Cells.Select(CellText.Right).OfType<OptionRight>().Distinct().ToList() is [var byBanner, _])
            return byBanner;

        // A call less a put falls as the strike rises.
        if (values.First.Meaning <= Meaning.Price && columns.Find(column => column.Meaning == Meaning.Strike) is { } strike)
        {
            double? At(Row row, Column column) => numbers.Read(row[column.Index], row.Line)?.Value;
            var spreads = table.Rows.Select(row => (Strike: At(row, strike), Spread: At(row, values.First) - At(row, values.Second))).Where(row => row is (not null, not null)).ToList();
            var trend = spreads.Zip(spreads.Skip(1), (one, next) => Math.Sign(((next.Strike - one.Strike) * (next.Spread - one.Spread))!.Value)).Sum();
            if (trend != 0)
                return trend < 0 ? OptionRight.Call : OptionRight.Put;
        }

        warnings.Assume(Column.ParameterOf(values.First.Meaning), () => $"{values.First.Name} stands twice, and the first was read as the call's.");
        return OptionRight.Call;
    }
}
