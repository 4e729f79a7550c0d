using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Fields;

internal static class Prices
{
    public static bool AreIn(Side side) => (side[Meaning.Bid] ?? side[Meaning.Price]) is not null;

    public static void Read(Sheet sheet)
    {
        foreach (var draft in sheet.Live)
        {
            if (draft.Side[Meaning.Bid] is not null)
                ReadBidAndAsk(sheet, draft);
            else if (draft.Side[Meaning.Price] is not null && Read(sheet, draft, Meaning.Price) is > 0 and var price)
                draft.Quote = draft.Quote with { Price = price };
            if (draft.Side[Meaning.Weight] is { } column && !CellText.IsMissing(draft[Meaning.Weight]))
            {
                draft.Quote = draft.Quote with { Weight = sheet.Read(draft, Meaning.Weight)?.In(null) };
                if (draft.Quote.Weight is not (>= 0 and <= Sizes.Greatest))
                    draft.SkipFor(column, "a weight from 0 to 1e12");
            }
        }

        var priced = sheet.Live.Where(draft => (draft.Quote.Price ?? draft.Quote.Bid) is not null).ToList();
        if (priced is [{ Quote.Price: { } same } first, ..] && priced.TrueForAll(draft => draft.Quote.Price == same) && priced.DistinctBy(draft => draft.Quote.Strike).Count() > 2)
            sheet.Warnings.Assume("priceColumn", () => $"{first.Side[Meaning.Price]!.Name} was read as the options' prices, though it is {same} at every strike, as the underlying's would be.");
        if (priced.Count == 0 || (sheet.Query.PriceUnit ?? UnitOf(sheet, priced)) == PriceUnit.Cash)
            return;
        foreach (var draft in priced)
            draft.Quote = draft.Quote with { PriceUnit = PriceUnit.Underlying };
        sheet.Warnings.Add("pricesInCoins", "Prices are in coins of the underlying, and are kept so, with the priceUnit 'underlying'. A calibration converts them with the forward. If they are cash, give priceUnit=cash.");
    }

    private static void ReadBidAndAsk(Sheet sheet, Draft draft)
    {
        var (bid, ask) = (Read(sheet, draft, Meaning.Bid), Read(sheet, draft, Meaning.Ask));
        if (bid is not > 0)
            draft.Skip("noBid", "Has no bid.");
        else if (ask is not > 0)
            draft.Skip("noAsk", "Has no ask.");
        else if (ask < bid)
            draft.Skip("crossed", $"Its ask, {ask}, is below its bid, {bid}.");
        else
            draft.Quote = draft.Quote with { Bid = bid, Ask = ask };
    }

    private static double? Read(Sheet sheet, Draft draft, Meaning meaning)
    {
        if (sheet.Read(draft, meaning) is { Unit: null or Unit.Coins, Value: <= Sizes.Greatest } price && draft.Side[meaning]!.Unit is not (Unit.Percent or Unit.BasisPoints))
            return price.Value;
        if (!CellText.IsMissing(draft[meaning]))
            draft.SkipFor(draft.Side[meaning]!, "a price in cash or coins, up to 1e12");
        return null;
    }

    /// <summary>Exchanges with the same symbols differ in this, so the size of the prices decides: in coins, few are above 1.</summary>
    private static PriceUnit UnitOf(Sheet sheet, List<Draft> priced)
    {
        var first = priced[0];
        var meaning = first.Quote.Bid is null ? Meaning.Price : Meaning.Bid;
        if (first.Side[meaning]!.Unit == Unit.Coins || sheet.Read(first, meaning)?.Unit == Unit.Coins)
            return PriceUnit.Underlying;

        var strike = priced.Select(draft => draft.Quote.Strike ?? 0).Median();
        var prices = priced.ConvertAll(draft => (draft.Quote.Price ?? draft.Quote.Bid)!.Value);
        if (prices.Median() >= 1 || prices.Quantile(0.9) >= 5)
            return PriceUnit.Cash;
        var onCoins = first.Contract is { } contract ? contract.MayBeInCoins : Identities.UnderlyingOf(first) is "BTC" or "ETH" or "BTCUSD" or "ETHUSD";
        if (onCoins && strike >= 100)
            return PriceUnit.Underlying;
        if (onCoins || (first.Contract is null && strike >= 1000))
            sheet.Warnings.Assume("priceUnit", () => $"Prices were read as cash, though they are small enough beside strikes near {strike} to be in coins.");
        return PriceUnit.Cash;
    }
}
