using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;

namespace AeWeak.Api.Quotes.Fields;

internal static class Strikes
{
    private const string Parameter = "strikeScale";

    /// <summary>No strike on an interest rate is above this as a decimal.</summary>
    public const double HighestRate = 0.2;

    public static void Read(Sheet sheet)
    {
        if (sheet.Layout[Meaning.Delta] is { } deltas)
        {
            Deltas.Read(sheet, deltas);
            return;
        }

        var hasContracts = sheet.Live.Any(draft => draft.Contract is not null);
        var column = sheet.Layout[Meaning.Strike] ?? sheet.Layout[Meaning.StrikeOffset] ?? (hasContracts ? null : sheet.Layout[Meaning.Moneyness]);
        var cells = sheet.Live.Select(draft => (Draft: draft, Amount: column is null ? null : AmountOf(sheet, draft, column))).ToList();
        var isOffset = column?.Meaning == Meaning.StrikeOffset || (column is not null && cells.Exists(cell => Matrix.IsAtTheMoney(cell.Draft[column.Meaning])) && cells.Exists(cell => cell.Amount?.Value < 0));
        var convert = column is null ? null : Conversion(sheet, column, isOffset, [.. cells.Where(cell => cell.Amount is not null).Select(cell => (cell.Draft, cell.Amount!.Value))]);
        foreach (var (draft, amount) in cells)
        {
            var atTheMoneyAmongLevels = !isOffset && column is not null && Matrix.IsAtTheMoney(draft[column.Meaning]);
            var strike = amount is { } written && !atTheMoneyAmongLevels ? convert!(draft, written) : isOffset ? null : draft.Contract?.Strike;
            if (strike is not { } value || !(Math.Abs(value) <= Sizes.Greatest))
                draft.SkipFor(column ?? sheet.Layout[Meaning.Symbol]!, column is null ? "a symbol that tells its strike" : "a number within ±1e12");
            else if (!isOffset && draft.Contract is { } contract && !IsNear(value, contract.Strike) && !IsNear(value * 1000, contract.Strike))
                draft.SkipForSymbol("strike");
            else
                draft.Quote = isOffset ? draft.Quote with { StrikeOffset = value } : draft.Quote with { Strike = value };
        }
    }

    private static bool IsNear(double one, double other) => Math.Abs(one - other) <= 1e-3 * Math.Abs(other);

    private static Amount? AmountOf(Sheet sheet, Draft draft, Column column)
    {
        var cell = draft[column.Meaning];
        if (!Matrix.IsAtTheMoney(cell))
            return sheet.Read(draft, column.Meaning);

        // ATM and ATMF alone are an offset of zero, and ATM+50 is one of 50.
        return cell["ATM".Length..].TrimStart('F', 'f', ' ') is { Length: > 0 } rest ? sheet.Numbers.Read(rest, draft.Row.Line) : new(0, null);
    }

    private static Func<Draft, Amount, double> Conversion(Sheet sheet, Column column, bool isOffset, List<(Draft Draft, Amount Amount)> cells)
    {
        if (sheet.Query.StrikeScale is { } given)
            return (_, amount) => Amount.Scaled(amount.Value, given);
        if (cells.Count == 0)
            return (_, amount) => amount.Value;

        var (draft, largest) = cells.MaxBy(cell => Math.Abs(cell.Amount.Value));
        var where = $"{CellText.Quoted(draft[column.Meaning])} under {column.Name}";
        ProblemException Refusal(string message) => InputErrors.Refusal(Parameter, $"Line {draft.Row.Line}: {where} {message}");

        var unit = column.Unit is Unit.Percent or Unit.BasisPoints ? column.Unit : largest.Unit;
        var typical = cells.Select(cell => Math.Abs(cell.Amount.Value)).Median()!.Value;
        var level = Levels.Spot(sheet) ?? sheet.Query.Market.Forward ?? sheet.Amounts(Meaning.Forward).Select(amount => amount.In(null)).Median();
        var onRates = QuotedVolatilities.SuggestRates(sheet) || (isOffset && !(level > 1));
        if (column.Meaning == Meaning.Moneyness || (!isOffset && unit == Unit.Percent && typical >= 30))
        {
            if (level is not > 0 || cells.Exists(cell => cell.Amount.Value <= 0))
                throw Refusal("is a moneyness. If it is the strike over the spot, give spot or forward; or give strikeScale, by which to multiply it.");
            var byRow = (Levels.Spot(sheet) ?? sheet.Query.Market.Forward) is null;
            sheet.Warnings.Assume(Parameter, () => $"Moneyness such as {where} was read as the strike over {(byRow ? "its row's forward" : level)}.");
            return (row, amount) => Amount.Scaled(amount.Value, (byRow ? sheet.Read(row, Meaning.Forward)?.In(null) ?? double.NaN : level.Value) / (typical >= 30 ? 100 : 1));
        }

        if (isOffset && unit is not null && level > 1)
            throw Refusal($"is a share of something, and not a distance from {level}. Give strikeScale, by which to multiply it.");
        if (unit is null && onRates && Math.Abs(largest.Value) > HighestRate)
        {
            unit = isOffset && Math.Abs(largest.Value) >= 25 ? Unit.BasisPoints : throw Refusal("is too large for a rate as a decimal. Give strikeScale=0.01 for percent, 0.0001 for basis points, or 1 to take it as it is.");
            sheet.Warnings.Assume(Parameter, () => $"Offsets such as {where} were read as basis points.");
        }

        if (unit is not null || isOffset)
            return (_, amount) => amount.In(unit);
        if (!AreThousandths(sheet, column, cells, typical / level))
        {
            if (typical / level is > 20 or < 0.05 && level > 1)
                sheet.Warnings.Assume(Parameter, () => $"Strikes such as {where} were taken as they are, though the underlying is at {level}.");
            else if (level is null && DwarfPrices(sheet, cells, leastPrice: 2))
                sheet.Warnings.Assume(Parameter, () => $"Strikes such as {where} were taken as they are, though beside the prices they look like thousandths.");
            return (_, amount) => amount.Value;
        }

        sheet.Warnings.Assume(Parameter, () => $"Strikes such as {where} were read as thousandths.");
        return (_, amount) => amount.Value / 1000;
    }

    /// <summary>With nothing to compare them to, OptionMetrics' names for its columns tell of its habit.</summary>
    private static bool AreThousandths(Sheet sheet, Column column, List<(Draft Draft, Amount Amount)> cells, double? overLevel)
    {
        if (cells.Exists(cell => cell.Draft.Contract is { } contract && IsNear(cell.Amount.Value / 1000, contract.Strike)))
            return true;
        if (overLevel is not null)
            return overLevel is > 300 and < 3000;
        return column.Key == "strikeprice" && (sheet.Layout[Meaning.Right]?.Key == "cpflag" || sheet.Layout[Meaning.Ask]?.Key == "bestoffer") && DwarfPrices(sheet, cells, leastPrice: 0);
    }

    /// <summary>Whether the strikes are round, and far above even the dearest option. Prices in coins stay below 2.</summary>
    private static bool DwarfPrices(Sheet sheet, List<(Draft Draft, Amount Amount)> cells, double leastPrice)
    {
        var highest = cells.Max(cell => cell.Amount.Value);
        if (highest < 10_000 || !cells.TrueForAll(cell => cell.Draft.Contract is null && cell.Amount.Value % 10 == 0))
            return false;
        var dearest = sheet.Amounts(Meaning.Ask).Concat(sheet.Amounts(Meaning.Price)).Select(amount => amount.Value).DefaultIfEmpty().Max();
        return dearest > leastPrice && dearest < 0.002 * highest;
    }
}
