using System.Text.RegularExpressions;
using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>Reads volatilities as decimals, and skips the drafts that end with neither one nor a price.</summary>
internal static partial class QuotedVolatilities
{
    /// <summary>Yahoo writes 1e-5, or a hair more, where it has none.</summary>
    private const double Placeholder = 2e-5;

    /// <summary>A number this many times off the column's median is likely in another unit.</summary>
    private const double Outlier = 20;

    /// <summary>Whether the columns are those of options on an interest rate.</summary>
    public static bool SuggestRates(Sheet sheet) =>
        sheet.Layout[Meaning.Tenor] is not null || sheet.Query.Tenor is not null || sheet.Query.VolatilityUnit == Unit.BasisPoints
        || (sheet.Layout[Meaning.NormalVolatility] ?? sheet.Layout[Meaning.Volatility]) is { } column
        && (column.Unit == Unit.BasisPoints || sheet.Amounts(column.Meaning).Exists(amount => amount.Unit == Unit.BasisPoints));

    public static void Read(Sheet sheet)
    {
        foreach (var meaning in (Meaning[])[Meaning.Volatility, Meaning.BidVolatility, Meaning.NormalVolatility])
        {
            if (sheet.Layout[meaning] is { } column)
                Read(sheet, column);
        }

        foreach (var draft in sheet.Live.Where(draft => draft.Quote is { Price: null, Bid: null, ImpliedVolatility: null, ImpliedNormalVolatility: null }))
        {
            var column = draft.Side.Columns.Values.Where(column => Headings.IsValue(column.Meaning)).MinBy(column => column.Meaning)!;
            draft.SkipFor(column, column.Meaning == Meaning.Price ? "a price above 0" : "a volatility above 0");
        }
    }

    private static void Read(Sheet sheet, Column column)
    {
        var cells = sheet.Live.Where(draft => draft.Quote.ImpliedVolatility is null)
            .Select(draft => (Draft: draft, Amount: AmountOf(sheet, draft, column.Meaning)))
            .Where(cell => cell.Amount?.Value is > Placeholder and <= Sizes.Greatest)
            .Select(cell => (cell.Draft, Amount: cell.Amount!.Value))
            .ToList();
        if (cells.Count == 0)
            return;

        var bare = cells.Where(cell => cell.Amount.Unit is null).Select(cell => cell.Amount.Value).ToList();
        var median = bare.Median() ?? cells.Select(cell => cell.Amount.In(null)).Median()!.Value;
        var example = cells.MinBy(cell => Math.Abs(cell.Amount.Value - median)).Draft;
        var where = $"{CellText.Quoted(example[column.Meaning])} under {column.Name}";
        var stated = sheet.Query.VolatilityUnit ?? (column.Unit is Unit.Decimal or Unit.Percent or Unit.BasisPoints ? column.Unit : null) ?? (bare.Count == 0 ? Unit.Decimal : null);
        var onRates = SuggestRates(sheet) || cells.TrueForAll(cell => Math.Abs(cell.Draft.Quote.Strike ?? cell.Draft.Quote.StrikeOffset ?? double.NaN) <= Strikes.HighestRate && cell.Draft.Contract is null);
        var statedType = sheet.Query.VolatilityType ?? TypeStated(column, IsCalledNormal(sheet, column) || stated == Unit.BasisPoints || cells[0].Amount.Unit == Unit.BasisPoints, onRates);
        var type = statedType ?? TypeOnRates(new Amount(median, null).In(bare.Count == 0 ? null : stated), stated is not null);
        var unit = stated ?? (type == VolatilityType.Lognormal ? LognormalUnit(bare, median) : NormalUnit(median, onRates));
        if (type is null || unit is null)
        {
            var (parameter, doubt) = type is null
                ? ("volatilityType", "may be a lognormal or a normal volatility. Give volatilityType=lognormal or volatilityType=normal.")
                : ("volatilityUnit", "is in a unit that the rest of the file does not tell. Give volatilityUnit=decimal, percent or basisPoints.");
            if (!Prices.AreIn(example.Side))
                throw InputErrors.Refusal(parameter, $"Line {example.Row.Line}: {where} {doubt}");
            sheet.Warnings.Add("columnIgnored", $"Only prices were read. Line {example.Row.Line}: {where} {doubt}");
            return;
        }

        if (statedType is null)
            sheet.Warnings.Assume("volatilityType", () => $"Volatilities such as {where} were read as {Json.ContractJson.NameOf(type)}.");
        if (stated is null && unit != Unit.Decimal)
            sheet.Warnings.Assume("volatilityUnit", () => $"Volatilities such as {where} were read as {(unit == Unit.Percent ? "percent" : "basis points")}.");
        foreach (var (draft, amount) in cells)
        {
            var value = amount.In(unit);
            if (sheet.Query.VolatilityUnit is null && amount.Unit is null && !Prices.AreIn(draft.Side) && (amount.Value > Outlier * median || amount.Value < median / Outlier))
                draft.Skip("badValue", $"{CellText.Quoted(draft[column.Meaning])} seems to be in another unit than {where}. Give volatilityUnit to keep it.");
            else if (value > Placeholder)
                draft.Quote = type == VolatilityType.Normal ? draft.Quote with { ImpliedNormalVolatility = value } : draft.Quote with { ImpliedVolatility = value };
        }
    }

    private static Amount? AmountOf(Sheet sheet, Draft draft, Meaning meaning) =>
        meaning != Meaning.BidVolatility ? sheet.Read(draft, meaning)
        : (sheet.Read(draft, meaning), sheet.Read(draft, Meaning.AskVolatility)) is ({ Value: > 0 } bid, { } ask) && ask.Value >= bid.Value && ask.Unit == bid.Unit
            ? bid with { Value = Amount.Scaled(bid.Value + ask.Value, 0.5) }
            : null;

    private static VolatilityType? TypeStated(Column column, bool isNormal, bool onRates) =>
        column.Meaning == Meaning.NormalVolatility || isNormal ? VolatilityType.Normal
        : !onRates || column.Key.Contains("black", StringComparison.Ordinal) || column.Key.Contains("lognormal", StringComparison.Ordinal) ? VolatilityType.Lognormal
        : null;

    /// <summary>By a remark in its heading, or by a title if its heading does not name Black.</summary>
    private static bool IsCalledNormal(Sheet sheet, Column column) =>
        TypeStated(column, isNormal: false, onRates: true) is null && sheet.Table.Titles.Select(title => title.Text).Append(column.Title).Any(Normal().IsMatch);

    [GeneratedRegex(@"(?<!log.?)\b(normal|bachelier)(\)| (implied )?vol)", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Normal();

    /// <summary>A bare 65 on a rate may be percent of Black's or basis points of Bachelier's.</summary>
    private static VolatilityType? TypeOnRates(double median, bool unitIsKnown) =>
        median < 0.03 ? VolatilityType.Normal : unitIsKnown || median < 1.5 ? VolatilityType.Lognormal : null;

    /// <summary>Hardly any market is at 500% or at 1% over most of its strikes.</summary>
    private static Unit? LognormalUnit(List<double> values, double median) =>
        median <= 1.5 || (median < 5 && values.Min() < 1) ? Unit.Decimal : median >= 5 ? Unit.Percent : null;

    private static Unit? NormalUnit(double median, bool onRates) => !onRates || median < 0.05 ? Unit.Decimal : median >= 10 ? Unit.BasisPoints : null;
}
