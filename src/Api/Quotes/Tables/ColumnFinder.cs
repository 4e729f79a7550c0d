using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;

namespace AeWeak.Api.Quotes.Tables;

/// <summary>Gives each column its meaning: by the query, else by its heading as far as its cells bear that out, else by its cells.</summary>
internal static class ColumnFinder
{
    public static List<Column> Find(Table table, QuoteQuery query)
    {
        var named = query.Columns.SelectMany(choice => Named(table, choice.Key, choice.Value)).ToList();
        var found = table.Header.Cells.Index()
            .Where(heading => !named.Exists(column => column.Index == heading.Index))
            .Select(heading => Recognise(heading.Index, heading.Item, table.Sample(heading.Index)))
            .OfType<Column>()
            .Where(column => !query.Columns.ContainsKey(column.Meaning))
            .ToList();

        // What the query names must not lose to something else that the file has.
        bool Names(params Meaning[] meanings) => named.Exists(column => meanings.Contains(column.Meaning));
        found.RemoveAll(column => column.Meaning switch
        {
            Meaning.Bid or Meaning.Ask => Names(Meaning.Price) && !Names(Meaning.Bid, Meaning.Ask),
            Meaning.Strike or Meaning.StrikeOffset => Names(Meaning.StrikeOffset, Meaning.Moneyness, Meaning.Delta),
            Meaning.Moneyness => Names(Meaning.Delta),
            Meaning.Volatility or Meaning.NormalVolatility => Names(Meaning.Volatility, Meaning.NormalVolatility, Meaning.BidVolatility, Meaning.AskVolatility),
            _ => false,
        });

        // Beside prices, whole numbers under "Vol" count contracts.
        if (found.Concat(named).Any(column => column.Meaning is Meaning.Bid or Meaning.Price))
            found.RemoveAll(column => column.Key is "vol" or "bidvol" or "askvol" && table.Sample(column.Index).All(IsCount));

        // Beside other prices, a "Price" that never changes is the underlying's.
        if (found.Count(column => column.Meaning is Meaning.Bid or Meaning.Price) > 1 && !query.Columns.ContainsKey(Meaning.Spot))
            found = found.ConvertAll(column => column is { Key: "price", Side: null } && NeverChanges(column) ? column with { Meaning = Meaning.Spot, Rank = 100 } : column);
        if (!query.Columns.ContainsKey(Meaning.Right) && !found.Concat(named).Any(column => column.Meaning == Meaning.Right || column.Side is not null))
            found.AddRange(RightsInPhrases(table, [.. named, .. found]).Take(1));
        return [.. named, .. found];

        bool NeverChanges(Column column) => table.Sample(column.Index) is { Length: > 2 } cells && cells.All(cell => cell == cells[0]);
    }

    /// <summary>Columns with no other meaning whose every cell names a right, and not always the same.</summary>
    private static IEnumerable<Column> RightsInPhrases(Table table, List<Column> taken) => table.Header.Cells.Index()
        .Where(heading => !taken.Exists(column => column.Index == heading.Index))
        .Where(heading => table.Sample(heading.Index).Select(CellText.RightWithin).Distinct().ToList() is [not null, not null])
        .Select(heading => new Column(heading.Index, heading.Item, Meaning.Right));

    private static IEnumerable<Column> Named(Table table, Meaning meaning, string[] names) => names.Where(name => name != QuoteQuery.NoColumn).SelectMany(name =>
    {
        var header = table.Header;
        var matches = Enumerable.Range(0, header.Cells.Length).Where(i => QuoteQuery.Names(name, header[i])).ToList();
        if (matches.Count == 0 && int.TryParse(name, out var number) && number >= 1 && number <= table.OwnColumns)
            matches.Add(number - 1);
        if (matches.Count == 0)
        {
            throw InputErrors.Refusal(
                Column.ParameterOf(meaning),
                $"Must be a heading, a column's number from 1 to {table.OwnColumns}, or 'none', but is {CellText.Quoted(name)}. Line {header.Line} has {CellText.Listed(header.Cells, 40)}.");
        }

        return matches.Select(i => Headings.Read(header[i]) is var heading && heading?.Meaning == meaning
            ? new Column(i, header[i], meaning, Column.Named, heading.Key, heading.Side)
            : new Column(i, header[i], meaning, Column.Named));
    });

    private static Column? Recognise(int index, string title, string[] cells)
    {
        bool Mostly(Func<string, bool> holds) => cells.Count(holds) * 2 > cells.Length;

        var heading = Headings.Read(title);
        Column As(Meaning meaning) => new(index, title, meaning, heading?.Meaning == meaning ? heading.Rank : 100, heading?.Key ?? "", heading?.Side);

        if (Mostly(cell => Contract.Parse(cell) is not null))
            return As(Meaning.Symbol) with { Rank = heading?.Meaning == Meaning.Symbol ? heading.Rank : 20 };
        if (Mostly(cell => CellText.Right(cell) is not null) && (heading?.Meaning == Meaning.Right || cells.Any(cell => cell.Length > 1) || cells.Distinct().Count() == 2))
            return As(Meaning.Right);
        return heading?.Meaning switch
        {
            null => null,
            Meaning.Strike or Meaning.StrikeOffset or Meaning.Bid or Meaning.Ask => As(heading.Meaning),
            _ when cells.Length == 0 => null,
            Meaning.Right when heading.Key is "type" or "typ" or "side" or "flag" or "kind" && !cells.Any(cell => CellText.RightWithin(cell) is not null) => null,
            Meaning.Symbol when heading.Key is "symbol" or "ticker" && !Mostly(cell => cell.Length > 8 && CellText.HasDigit(cell)) && cells.Distinct().Count() < cells.Length => As(Meaning.Underlying) with { Rank = 8 },
            Meaning.Symbol when heading.Key is "description" or "name" => null,
            Meaning.Symbol => As(Meaning.Symbol) with { Rank = 100 + heading.Rank },
            Meaning.Underlying when heading.Key is "underlying" or "stock" && Mostly(Amount.IsIn) => As(Meaning.Spot),
            Meaning.ValuationDate or Meaning.LastTradeDate when !cells.Any(cell => WrittenDate.OfCell(cell) is not null) => null,
            Meaning.ValuationDate when heading.Key == "tradedate" && cells.Any(cell => cell.Length > 10 && Amount.IsIn(cell)) => As(Meaning.LastTradeDate),
            Meaning.LastTradeDate when Mostly(cell => cell.Length < 10 && Amount.IsIn(cell)) => heading.Key == "time" && !cells.All(IsCount) ? As(Meaning.Expiry) : null,
            Meaning.Price or Meaning.Spot or Meaning.Forward or Meaning.Moneyness when !cells.Any(Amount.IsIn) => null,
            _ => As(heading.Meaning),
        };
    }

    private static bool IsCount(string cell) =>
        (Amount.Parse(cell, DecimalMark.Point) ?? Amount.Parse(cell, DecimalMark.Comma)) is not { } amount || (amount.Unit is null && double.IsInteger(amount.Value));
}
