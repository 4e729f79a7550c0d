using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;

namespace AeWeak.Api.Quotes.Tables;

/// <summary>Turns a grid with strikes one way and expiries the other into a table with a row for each of its cells.</summary>
internal static class Matrix
{
    /// <summary>Prices fall by more than this factor along a grid, and volatilities seldom do.</summary>
    private const double WidestSmile = 8;

    public static int? HeaderAmong(List<Row> rows)
    {
        var index = rows.FindIndex(row => row.Cells.Count(IsAxisLabel) >= 2);
        if (index < 0 || index + 1 == rows.Count || rows[index].Cells.Length > ServiceLimits.FileColumns)
            return null;
        var header = rows[index];
        var labels = header.Cells.SkipWhile(cell => !IsAxisLabel(cell)).Where(cell => cell.Length > 0);
        var belowHeadings = index > 0 && rows[index - 1].Cells.Count(cell => cell.Length > 0) >= header.Cells.Length;
        var namesAnAxis = header.Cells.Any(cell => IsAxis(Headings.Read(cell)?.Meaning));
        return (namesAnAxis || (!IsAxisLabel(header[0]) && labels.All(IsAxisLabel))) && !belowHeadings ? index : null;
    }

    public static Table Unfold(Table table, QuoteQuery query, Warnings warnings)
    {
        var header = table.Header;
        int[] across = [.. Enumerable.Range(0, header.Cells.Length).Where(i => IsAxisLabel(header[i]))];
        var own = Math.Max(across[0], Array.FindLastIndex(header.Cells, cell => cell.Length > 0 && !IsAxisLabel(cell)) + 1);
        if ((long)table.Rows.Count * across.Length > ServiceLimits.FileLines || (long)table.Rows.Count * across.Length * own > ServiceLimits.FileCells)
            throw CsvRows.TooLarge($"A matrix may have {ServiceLimits.FileLines} cells.");

        // A corner such as "Strike \ Days" names the rows, then the columns.
        var corners = header.Cells[..own].Select(cell => IsAxisLabel(cell) ? [""] : cell.Split(['\\', '/'], 2, StringSplitOptions.TrimEntries)).ToList();
        string[] headings = [.. corners.Select(corner => corner[0])];
        var meanings = headings.Select((heading, i) => query.MeaningOf(heading) ?? query.MeaningOf($"{i + 1}") ?? Headings.Read(heading)?.Meaning).ToList();
        var timesAcross = across.All(i => IsTime(header[i]));
        var timesDown = table.Sample(0) is { Length: > 0 } first && first.Count(IsTime) * 2 > first.Length;
        var strikesDown = meanings.Any(meaning => meaning is Meaning.Strike or Meaning.StrikeOffset or Meaning.Moneyness) || (timesAcross && !timesDown);
        if (!strikesDown && !timesDown && !meanings.Any(meaning => meaning is Meaning.Expiry or Meaning.Tenor))
            throw InputErrors.Refusal("strikeColumn", $"Line {header.Line} heads a matrix, but nothing tells its strikes from its expiries. Give strikeColumn=1 or expiryColumn=1 for the first column.");
        if (!meanings.Exists(IsAxis) && (meanings[0] is null || own == 1))
            headings[0] = strikesDown ? "strike" : "expiry";

        if (Mentions(table, "delta") && !Mentions(table, "strike"))
            throw InputErrors.Refusal(FieldPath.Root, $"The matrix below line {header.Line} is by delta, but does not tell calls from puts. Head it as in 25P, ATM and 25C, or ATM, 25RR and 25BF.");

        var offsets = across.Any(i => header[i][0] is '-' or '+' or '−' || IsAtTheMoney(header[i]));
        var swapsAcross = timesAcross && !strikesDown;
        var axis = strikesDown ? "expiry" : swapsAcross ? "tenor" : Mentions(table, "moneyness") ? "moneyness" : offsets ? "strike offset" : "strike";
        if (corners.Find(corner => corner.Length == 2) is [_, var second] && Headings.Read(second)?.Meaning is { } named && named == (strikesDown ? Meaning.Expiry : Meaning.Moneyness))
            axis = second;
        if (swapsAcross)
            warnings.Assume("strikeColumn", () => "The matrix has lengths of time both ways, and was read as swaptions at the money: expiries down, tenors across.");

        string[] atTheMoney = swapsAcross ? ["0"] : [];
        var rows = table.Rows.SelectMany(row => row.Cells.Skip(header.Cells.Length).Any(cell => cell.Length > 0) || !row.HasDigit
            ? [row with { Cells = [row.Text] }]
            : across.Select(i => new Row(row.Line, [.. Enumerable.Range(0, own).Select(column => across.Contains(column) ? "" : row[column]), header[i], row[i], .. atTheMoney])));
        string[] unfolded = [.. headings, axis, ValuesOf(table, across, query, warnings), .. atTheMoney.Select(_ => "strike offset")];
        return table with { Header = new(header.Line, unfolded), Rows = [.. rows], OwnColumns = own };
    }

    public static bool IsAtTheMoney(string cell) => cell.StartsWith("ATM", StringComparison.OrdinalIgnoreCase);

    private static bool Mentions(Table table, string word) => table.Titles.Append(table.Header).Any(row => row.Text.Contains(word, StringComparison.OrdinalIgnoreCase));

    private static bool IsAxis(Meaning? meaning) => meaning is Meaning.Strike or Meaning.StrikeOffset or Meaning.Moneyness or Meaning.Expiry or Meaning.Tenor;

    public static bool IsTime(string cell) => Term.Years(cell) is not null || (cell.Length <= 32 && WrittenDate.Within(cell) is not null);

    private static bool IsAxisLabel(string cell) => Amount.IsIn(cell) || IsTime(cell) || (IsAtTheMoney(cell) && cell.Length <= 12);

    /// <summary>The heading that the cells would have in a table.</summary>
    private static string ValuesOf(Table table, int[] across, QuoteQuery query, Warnings warnings)
    {
        bool Says(string word) => Mentions(table, word);

        if (query.MatrixOf == MatrixValues.Prices || (query.MatrixOf is null && !Says("vol") && (Says("prices") || Says("premium"))))
            return "price";
        if (query is { MatrixOf: null, VolatilityUnit: null, VolatilityType: null } && !Says("vol"))
        {
            var numbers = new NumberReader(table, query.DecimalMark);
            var values = table.Rows.SelectMany(row => across.Select(i => numbers.Read(row[i], row.Line))).OfType<Amount>().Where(cell => cell is { Unit: null, Value: > 0 }).Select(cell => cell.Value).ToList();
            if (values.Count > 0 && values.Max() > WidestSmile * values.Min())
                throw InputErrors.Refusal("matrixOf", $"The matrix below line {table.Header.Line} runs from {values.Min()} to {values.Max()}, as prices do. Give matrixOf=prices or matrixOf=volatilities.");
            warnings.Assume("matrixOf", () => "The cells of the matrix were read as volatilities.");
        }

        var kind = Says("lognormal") || Says("log-normal") || Says("black") ? "black vol" : Says("normal") ? "normal vol" : "volatility";
        return string.Join(' ', table.Titles.Select(row => row.Text)).Contains("bp", StringComparison.OrdinalIgnoreCase) && kind == "normal vol" ? $"{kind} (bp)" : kind;
    }
}
