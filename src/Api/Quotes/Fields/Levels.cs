using System.Text.RegularExpressions;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>Finds where the underlying stands, and other amounts that titles give.</summary>
internal static partial class Levels
{
    public static double? Spot(Sheet sheet) => sheet.Query.Market.Spot ?? Spots(sheet).Median() ?? InTitles(sheet);

    public static List<double> Spots(Sheet sheet) => [.. sheet.Amounts(Meaning.Spot).Select(amount => amount.In(null)).Where(spot => spot is > 0 and <= Sizes.Greatest)];

    /// <summary>The amounts that titles label: "Spot: 100" in one cell, or the label left of the number or above it.</summary>
    public static IEnumerable<Amount> Labelled(Sheet sheet, Meaning meaning)
    {
        var titles = sheet.Table.Titles;
        for (var r = 0; r < titles.Count; r++)
        {
            var row = titles[r];
            for (var i = 0; i < row.Cells.Length; i++)
            {
                var parts = row[i].Split([':', '='], 2, StringSplitOptions.TrimEntries);
                var label = Headings.Read(parts[0]);
                if (label?.Meaning != meaning && !(meaning == Meaning.Spot && label is { Key: "last" or "lastprice" or "underlying", Side: null }))
                    continue;
                var cell = parts is [_, { Length: > 0 } own] ? own : Amount.IsIn(row[i + 1]) || r + 1 == titles.Count ? row[i + 1] : titles[r + 1][i];
                if (Read(sheet, cell, row) is { } amount)
                    yield return amount with { Unit = amount.Unit ?? Headings.UnitIn(parts[0]) };
            }
        }
    }

    private static double? InTitles(Sheet sheet)
    {
        var amounts = Labelled(sheet, Meaning.Spot);

        // A ticker with its name, then its level.
        if (sheet.Table.Titles.FirstOrDefault(title => TickerAndName().IsMatch(title[0]) && Headings.Read(title[0]) is null) is { } named && Read(sheet, named[1], named) is { } level)
            amounts = amounts.Append(level);

        // A title may be about anything, so a number far from every strike is none of ours, unless it is called the spot.
        var isNamed = sheet.Table.Titles.Any(title => title.Cells.Any(cell => Headings.Read(cell.Split(':', '=')[0])?.Key is "spot" or "spotprice"));
        var strikes = sheet.Amounts(Meaning.Strike).Where(amount => amount.Unit is null).Select(amount => amount.Value).Concat(sheet.Live.Select(draft => draft.Contract?.Strike).OfType<double>()).ToList();
        var (least, greatest) = strikes.Count == 0 || isNamed ? (0, Sizes.Greatest) : (strikes.Min() / 10, Math.Min(strikes.Max() * 10, Sizes.Greatest));
        return amounts.Where(amount => amount.Unit is null && amount.Value > least && amount.Value <= greatest).Select(amount => (double?)amount.Value).FirstOrDefault();
    }

    /// <summary>A spreadsheet leaves a number within text as it was, whatever its own decimal mark.</summary>
    private static Amount? Read(Sheet sheet, string cell, Row row) => sheet.Numbers.Read(cell, row.Line) ?? Amount.Parse(cell, DecimalMark.Point) ?? Amount.Parse(cell, DecimalMark.Comma);

    [GeneratedRegex(@"^[$^.]?\w{1,8} \(.+\)$")]
    private static partial Regex TickerAndName();
}
