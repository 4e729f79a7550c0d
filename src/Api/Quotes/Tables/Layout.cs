using AeWeak.Api.Json;
using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Tables;

/// <summary>The columns of one quote on a row. Its right is null unless the headings or their places tell it.</summary>
internal sealed record Side(OptionRight? Right, Dictionary<Meaning, Column> Columns)
{
    public Column? this[Meaning meaning] => Columns.GetValueOrDefault(meaning);
}

/// <summary>The columns that are read, for the one quote on each row or for its call and its put.</summary>
/// <param name="Sides">One or two.</param>
/// <param name="TimeLeft">Days or years to expiry. A side's own expiry column holds dates.</param>
internal sealed record Layout(Side[] Sides, Column? TimeLeft)
{
    public Column? this[Meaning meaning] => Sides.Select(side => side[meaning]).FirstOrDefault(column => column is not null);

    public static Layout Of(Table table, QuoteQuery query, NumberReader numbers, Warnings warnings)
    {
        var columns = ColumnFinder.Find(table, query).OrderBy(column => column.Rank).ToList();
        DropEmptyBids(table, columns, warnings);
        DropUnderlyingsVolatilities(table, columns, warnings);

        var contract = columns.Where(column => column.Meaning == Meaning.Symbol).SelectMany(column => table.Sample(column.Index)).Select(Contract.Parse).FirstOrDefault(parsed => parsed is not null);
        var hasContracts = contract is not null;

        // Beside anything that gives a strike or a price, a delta is only a Greek.
        if (hasContracts || columns.Exists(column => column.Meaning is Meaning.Strike or Meaning.StrikeOffset or Meaning.Moneyness or Meaning.Bid or Meaning.Price or Meaning.NormalVolatility))
            columns.RemoveAll(column => column.Meaning == Meaning.Delta);

        // A coin exchange's "underlying price" is that of the expiry's future.
        if (contract is { MayBeInCoins: true } && !query.Columns.ContainsKey(Meaning.Forward) && columns.FindIndex(column => column is { Key: "underlyingprice", Rank: not Column.Named }) is >= 0 and var future)
            columns[future] = columns[future] with { Meaning = Meaning.Forward };

        // With no other expiry, "tenor" is the option's own.
        if (!hasContracts && query.Expiry is null && !columns.Exists(column => column.Meaning == Meaning.Expiry) && columns.FindIndex(column => column is { Key: "tenor", Rank: not Column.Named }) is >= 0 and var tenor)
            columns[tenor] = columns[tenor] with { Meaning = Meaning.Expiry };
        var timesLeft = columns.FindAll(column => column.Meaning == Meaning.Expiry && HoldsLengths(table.Sample(column.Index)));
        columns.RemoveAll(timesLeft.Contains);

        var layout = new Layout([.. SideFinder.Split(table, columns, numbers, warnings).Select(WithoutSpares)], timesLeft.FirstOrDefault());
        if ((!hasContracts || layout[Meaning.Symbol] is null) && (layout[Meaning.Strike] ?? layout[Meaning.StrikeOffset] ?? layout[Meaning.Moneyness] ?? layout[Meaning.Delta]) is null)
            throw Lacks(table, "strikeColumn", "strikes, or symbols that tell them", "Name it with strikeColumn, strikeOffsetColumn or moneynessColumn.");
        if (!layout.Sides.All(side => side.Columns.Keys.Any(Headings.IsValue)))
            throw Lacks(table, "priceColumn", "prices, bids and asks, or volatilities", "Name it with priceColumn, bidColumn and askColumn, volatilityColumn or normalVolatilityColumn.");

        var used = layout.Sides.SelectMany(side => side.Columns.Values).ToList();
        bool IsSpareTwin(Column column) => !used.Exists(read => read.Index == column.Index) && used.Exists(read => read.Title == column.Title && read.Title.Length > 0);
        if (columns.Find(IsSpareTwin) is { } twin)
            warnings.Add("columnIgnored", $"{twin.Name} stands more than once, and column {twin.Index + 1} was not read. {Column.ParameterOf(twin.Meaning)} chooses a column by its number.");
        return layout;
    }

    public static ProblemException Lacks(Table table, string parameter, string what, string remedy) => InputErrors.Refusal(
        parameter,
        table.Header.Text.Length == 0
            ? $"No header was found in the first {ServiceLimits.FileRowsAboveHeader} rows, so no column is known to hold {what}. {remedy} A column's number will do."
            : $"No column was found to hold {what}: line {table.Header.Line} has {CellText.Listed(table.Header.Cells.Take(table.OwnColumns), 40)}. {remedy}");

    public List<QuoteColumn> Describe(Table table) =>
    [
        .. Sides.SelectMany(side => side.Columns.Values).Append(TimeLeft).OfType<Column>().Distinct()
            .Where(column => column.Index < table.OwnColumns)
            .OrderBy(column => column.Index)
            .Select(column => new QuoteColumn { Number = column.Index + 1, Heading = column.Title, Meaning = ContractJson.NameOf(column.Meaning), Right = column.Side }),
    ];

    private static bool HoldsLengths(string[] cells) =>
        cells.Count(cell => Term.Years(cell) is not null || (Amount.IsIn(cell) && WrittenDate.OfCell(cell) is null)) * 2 > cells.Length;

    /// <summary>Some vendors blank every bid and ask once the market has closed.</summary>
    private static void DropEmptyBids(Table table, List<Column> columns, Warnings warnings)
    {
        var quoted = columns.FindAll(column => column.Meaning is Meaning.Bid or Meaning.Ask);
        if (quoted.Count == 0 || !columns.Except(quoted).Any(column => Headings.IsValue(column.Meaning))
            || table.Rows.Any(row => quoted.Exists(column => row[column.Index].AsSpan().ContainsAnyInRange('1', '9'))))
        {
            return;
        }

        columns.RemoveAll(quoted.Contains);
        warnings.Add("columnIgnored", "No row has a bid or an ask, so the file's other prices or volatilities were read. They may be stale.");
    }

    /// <summary>A volatility that is the same at every strike of an expiry is the underlying's, if another column has each option's own.</summary>
    private static void DropUnderlyingsVolatilities(Table table, List<Column> columns, Warnings warnings)
    {
        var volatilities = columns.FindAll(column => column.Meaning is Meaning.Volatility or Meaning.BidVolatility);
        if (volatilities.Count < 2)
            return;
        var (expiry, symbol) = (columns.Find(column => column.Meaning == Meaning.Expiry), columns.Find(column => column.Meaning == Meaning.Symbol));
        var smiles = table.Rows.ToLookup(row => expiry is not null ? row[expiry.Index] : symbol is not null ? $"{Contract.Parse(row[symbol.Index])?.Expiry}" : "");
        bool Varies(Column column) => smiles.Any(rows => rows.Select(row => row[column.Index]).Where(Amount.IsIn).Distinct().Skip(1).Any());

        if (volatilities.Find(Varies) is not { } own)
            return;
        foreach (var flat in volatilities.Where(column => column is { Meaning: Meaning.Volatility, Side: null, Rank: not Column.Named } && !Varies(column)))
        {
            columns.Remove(flat);
            if (flat.Rank < own.Rank || own.Meaning != flat.Meaning)
                warnings.Add("columnIgnored", $"{flat.Name} is the same at every strike, so {own.Name} was read instead. volatilityColumn chooses another.");
        }
    }

    private static Side WithoutSpares(Side side)
    {
        var columns = side.Columns;
        void KeepPair(Meaning first, Meaning second, bool wanted)
        {
            if (wanted && columns.ContainsKey(first) && columns.ContainsKey(second))
                return;
            columns.Remove(first);
            columns.Remove(second);
        }

        KeepPair(Meaning.Bid, Meaning.Ask, wanted: true);
        KeepPair(Meaning.BidVolatility, Meaning.AskVolatility, wanted: side[Meaning.Volatility] is null);
        if (columns.ContainsKey(Meaning.Bid))
            columns.Remove(Meaning.Price);
        if (columns.ContainsKey(Meaning.Strike))
            columns.Remove(Meaning.StrikeOffset);
        if ((side[Meaning.Strike] ?? side[Meaning.StrikeOffset]) is not null)
            columns.Remove(Meaning.Moneyness);
        if (columns.ContainsKey(Meaning.ValuationDate))
            columns.Remove(Meaning.LastTradeDate);
        return side;
    }
}
