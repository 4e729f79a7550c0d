using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;
using AeWeak.Engine;
using NodaTime;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>Gathers what the query and the file say of the market. The query wins.</summary>
internal static class Markets
{
    /// <summary>A spot moves about this much while a chain is downloaded.</summary>
    private const double SpotDrift = 1e-3;

    public static MarketSpec? Read(Sheet sheet, LocalDate? today)
    {
        var market = sheet.Query.Market with { ValuationDate = today is { } date ? WrittenDate.Iso(date) : null };
        if (market.Forward is null)
        {
            ReadForwards(sheet);
            market = market with { Spot = Spot(sheet) };
        }

        if (market is { Spot: null, Forward: null } && Levels.Labelled(sheet, Meaning.Forward).ToList() is [var forward, ..])
            market = market with { Forward = forward.In(OnRates(sheet) ? RateUnit(sheet, "the title's forward", [forward]) : null) };
        if (market.Rate is null)
        {
            var (flat, curve) = Curve(sheet, Meaning.Rate);
            market = market with { Rate = flat, RateCurve = curve };
        }

        if (market is { DividendYield: null, Forward: null })
        {
            var (flat, curve) = Curve(sheet, Meaning.DividendYield);
            market = market with { DividendYield = flat, DividendCurve = curve };
        }

        if (market.VolatilityShift is null && sheet.Live.Any(draft => draft.Quote.ImpliedVolatility is not null))
            market = market with { VolatilityShift = Shift(sheet) };
        WarnOfUnread(sheet);
        return market == new MarketSpec() ? null : market;
    }

    private static double? Spot(Sheet sheet)
    {
        var spot = Levels.Spot(sheet);
        if (sheet.Query.Market.Spot is null && Levels.Spots(sheet) is { Count: > 1 } spots && spots.Max() - spots.Min() > SpotDrift * spot)
            sheet.Warnings.Assume("spot", () => $"{sheet.Layout[Meaning.Spot]!.Name} runs from {spots.Min()} to {spots.Max()}, and its median was taken for the spot. It may hold forwards, which forwardColumn reads.");
        return spot;
    }

    /// <summary>From a column, the volatilities' own heading, or a title.</summary>
    private static double? Shift(Sheet sheet)
    {
        const string Parameter = "volatilityShift";
        string[] texts = [sheet.Layout[Meaning.Volatility]?.Title ?? "", .. sheet.Notes.Select(note => note.Text)];
        var column = sheet.Layout[Meaning.VolatilityShift];
        var amounts = column is not null ? sheet.Amounts(column.Meaning) : [.. Levels.Labelled(sheet, Meaning.VolatilityShift)];
        if (amounts.Count == 0)
            amounts = [.. texts.Select(Headings.ShiftIn).OfType<string>().Select(text => Amount.Parse(text.Trim().Replace(',', '.'), DecimalMark.Point)).OfType<Amount>()];
        var unit = OnRates(sheet) ? RateUnit(sheet, column?.Name ?? "the shift", amounts, column?.Unit) : column?.Unit;
        var shifts = amounts.Select(amount => amount.In(unit)).Distinct().ToList();
        if (shifts.Count > 1 || shifts.Exists(shift => !(Math.Abs(shift) <= Sizes.Greatest)))
            throw InputErrors.Refusal(Parameter, $"A market has one shift, within ±1e12, but the file gives {CellText.Listed(shifts.Select(shift => $"{shift}"))}. Select quotes that share one, or give {Parameter}.");
        if (shifts is [var only])
            return only;

        if (texts.Any(text => text.Contains("shifted", StringComparison.OrdinalIgnoreCase)))
            sheet.Warnings.Assume(Parameter, () => "The volatilities are called shifted, but the file gives no shift, so it was taken as 0.");
        else if (sheet.Live.FirstOrDefault(draft => draft.Quote is { Strike: < 0, ImpliedVolatility: not null }) is { } negative)
            sheet.Warnings.Assume(Parameter, () => $"Line {negative.Row.Line} has a Black volatility at a strike below 0, which was taken as it is, with no shift. Logarithms of moneyness are not read.");
        return null;
    }

    /// <summary>A fit would go wrong without these, and the user may think that they were read.</summary>
    private static void WarnOfUnread(Sheet sheet)
    {
        foreach (var (index, title) in sheet.Table.Header.Cells.Index().DistinctBy(heading => CellText.Key(heading.Item)))
        {
            var remedy = CellText.Key(title) switch
            {
                "annuity" or "pv01" or "pvbp" => "Give it to a calibration as market.annuity",
                "discountfactor" or "discount" or "df" => "Give rate, or market.rateCurve to a calibration",
                "dividend" or "dividends" or "div" or "yield" => "If it is a yield, name it with dividendYieldColumn",
                "bidask" or "callbidask" or "putbidask" => "A bid and an ask need a column each",
                _ => null,
            };
            if (remedy is not null && sheet.Layout.Sides.All(side => side.Columns.Values.All(column => column.Index != index)))
                sheet.Warnings.Add("columnIgnored", $"{CellText.Quoted(title)} was not read. {remedy}.");
        }
    }

    private static bool OnRates(Sheet sheet) => QuotedVolatilities.SuggestRates(sheet) || sheet.Live.All(draft => draft.Quote.Strike <= Strikes.HighestRate);

    private static void ReadForwards(Sheet sheet)
    {
        if (sheet.Layout[Meaning.Forward] is not { Meaning: var meaning } column)
            return;
        var onRates = OnRates(sheet) && !(sheet.Query is { StrikeScale: 1, RateUnit: null });
        var unit = onRates ? RateUnit(sheet, column.Name, sheet.Amounts(meaning), column.Unit) : column.Unit;
        foreach (var draft in sheet.Live.Where(draft => !CellText.IsMissing(draft[meaning])))
        {
            if (sheet.Read(draft, meaning)?.In(unit) is not (>= -Sizes.Greatest and <= Sizes.Greatest and var forward))
                draft.SkipFor(column, "a number within ±1e12");
            else if (forward > 0 || onRates || draft.Quote.Strike is null)
                draft.Quote = draft.Quote with { Forward = forward };
        }
    }

    private static (double? Flat, RateNode[]? Curve) Curve(Sheet sheet, Meaning meaning)
    {
        if (sheet.Layout[meaning] is not { } column)
            return Levels.Labelled(sheet, meaning).ToList() is [var amount, ..] ? (Checked(amount.In(RateUnit(sheet, "the title's rate", [amount])), meaning), null) : default;

        var unit = RateUnit(sheet, column.Name, sheet.Amounts(meaning), column.Unit);
        var byExpiry = sheet.Live.Select(draft => (draft.Expiry, Rate: sheet.Read(draft, meaning)?.In(unit))).Where(node => node.Rate is not null)
            .ToLookup(node => node.Expiry, node => node.Rate!.Value);
        if (byExpiry.FirstOrDefault(rates => rates.Distinct().Skip(1).Any()) is { } mixed)
            sheet.Warnings.Assume(Json.ContractJson.NameOf(meaning), () => $"{column.Name} has several values for the expiry {mixed.Key}, and their median was taken.");
        RateNode[] nodes =
        [
            .. byExpiry.OrderBy(rates => (rates.Key.Date, rates.Key.Years))
                .Select(rates => new RateNode { Time = rates.Key.Years, Date = rates.Key.Date is null ? null : $"{rates.Key}", Rate = Checked(rates.Median()!.Value, meaning) }),
        ];
        return nodes.DistinctBy(node => node.Rate).Count() <= 1 ? (nodes.FirstOrDefault()?.Rate, null)
            : nodes.Length <= EngineLimits.CurveNodes ? (null, nodes)
            : throw InputErrors.Refusal(Column.ParameterOf(meaning), $"{column.Name} gives {nodes.Length} nodes, and a curve may have {EngineLimits.CurveNodes}. Give 'none' to leave it out.");
    }

    private static double Checked(double rate, Meaning meaning) => Math.Abs(rate) <= EngineLimits.Rate
        ? rate
        : throw InputErrors.Refusal(Json.ContractJson.NameOf(meaning), $"The file gives {rate} as a decimal, and the limit is ±{EngineLimits.Rate}. Give this parameter instead, or rateUnit.");

    private static Unit? RateUnit(Sheet sheet, string source, List<Amount> amounts, Unit? ofHeading = null)
    {
        var largest = amounts.Where(amount => amount.Unit is null).Select(amount => Math.Abs(amount.Value)).DefaultIfEmpty().Max();
        if ((sheet.Query.RateUnit ?? ofHeading) is Unit.Decimal or Unit.Percent or Unit.BasisPoints || largest <= Strikes.HighestRate)
            return sheet.Query.RateUnit ?? ofHeading;
        if (largest is < 1 or > 25)
            throw InputErrors.Refusal("rateUnit", $"The unit of {largest}, from {source}, is not clear. Give rateUnit=decimal, percent or basisPoints.");
        sheet.Warnings.Assume("rateUnit", () => $"Rates such as {largest}, from {source}, were read as percent.");
        return Unit.Percent;
    }
}
