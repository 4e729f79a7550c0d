using AeWeak.Api.Problems;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Api.Quotes.Tables;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Fields;

/// <summary>Reads which option a draft is: its underlying, symbol, right and tenor.</summary>
internal static class Identities
{
    public static string UnderlyingOf(Draft draft) =>
        Contract.UnderlyingOf(CellText.IsMissing(draft[Meaning.Underlying]) || draft.Side[Meaning.Underlying]?.Key == "secid" || draft.Contract is { MayBeInCoins: true }
            ? draft.Contract?.Root ?? draft[Meaning.Underlying]
            : draft[Meaning.Underlying]);

    public static void KeepOneUnderlying(Sheet sheet)
    {
        var names = sheet.Live.Select(UnderlyingOf).Where(name => name.Length > 0).Distinct().ToList();
        if (names.Count > 0 && sheet.Query.Underlying is { } given)
        {
            // SPX takes in SPXW, and SPXW only itself.
            var wanted = CellText.Key(given).ToUpperInvariant();
            sheet.Select("underlying", draft => UnderlyingOf(draft) == wanted || draft.Contract?.Root == wanted || QuoteQuery.Names(given, draft[Meaning.Underlying]), UnderlyingOf);
        }
        else if (names.Count > 1)
        {
            var line = sheet.Live.First(draft => UnderlyingOf(draft) == names[1]).Row.Line;
            throw InputErrors.Refusal("underlying", $"The file has several underlyings, the second from line {line}: {CellText.Listed(names)}. Select one with underlying, or give underlyingColumn=none if the column means something else.");
        }
    }

    /// <summary>After a split or a merger, the older options get a digit after their root, and deliver something else.</summary>
    public static void WarnOfAdjusted(Sheet sheet)
    {
        var roots = sheet.Live.Select(draft => draft.Contract?.Root).OfType<string>().ToHashSet();
        if (roots.Order(StringComparer.Ordinal).FirstOrDefault(root => char.IsAsciiDigit(root[^1]) && roots.Contains(root[..^1])) is { } adjusted)
            sheet.Warnings.Add("adjustedContracts", $"Options of {CellText.Quoted(adjusted)} stand among those of {CellText.Quoted(adjusted[..^1])}, and may deliver something else. To leave them out, give underlyingColumn=none and select with underlying.");
    }

    public static void ReadRights(Sheet sheet)
    {
        var bySections = sheet.Query.Right is null || sheet.Drafts.DistinctBy(draft => draft.Section.Right).Skip(1).Any();
        var bySigns = sheet.Drafts.Exists(draft => draft[Meaning.Right] == "-1");
        foreach (var draft in sheet.Live)
        {
            var column = draft.Side[Meaning.Right];
            var cell = draft[Meaning.Right];
            var written = column?.Key == "iscall" ? OfFlag(cell) : bySigns ? OfSign(cell) : CellText.RightWithin(cell);
            var right = written ?? draft.Side.Right ?? draft.Contract?.Right;
            if (right is null && column is not null && (!CellText.IsMissing(cell) || Prices.AreIn(draft.Side)))
                draft.SkipFor(column, "a call or a put");
            else if (draft.Contract is { } contract && contract.Right != right)
                draft.SkipForSymbol("right");
            draft.Quote = draft.Quote with
            {
                Right = right ?? (column is null ? (bySections ? draft.Section.Right : sheet.Query.Right) : null),
                Symbol = CellText.IsMissing(draft[Meaning.Symbol]) ? null : draft[Meaning.Symbol],
            };
        }

        if (sheet.Query.Right is { } wanted)
            sheet.Select("right", draft => draft.Quote.Right == wanted, draft => draft.Quote.Right is { } right ? Json.ContractJson.NameOf(right) : "");
        var priced = sheet.Live.Where(draft => Prices.AreIn(draft.Side)).ToList();
        if (priced.Count > 0 && priced.TrueForAll(draft => draft.Quote.Right is null))
            throw Layout.Lacks(sheet.Table, "right", "the right, which prices need", "Give right=call or right=put, or name it with rightColumn.");
        foreach (var draft in priced.Where(draft => draft.Quote.Right is null))
            draft.Skip("missingValue", "Nothing tells whether it is a call or a put.");
    }

    public static void ReadTenors(Sheet sheet)
    {
        foreach (var draft in sheet.Live)
        {
            if (draft.Side[Meaning.Tenor] is { } column && CellText.IsMissing(draft[Meaning.Tenor]))
                draft.SkipFor(column, "a tenor");
            else
                draft.Quote = draft.Quote with { Tenor = draft.Side[Meaning.Tenor] is null ? sheet.Query.Tenor : Term.Tenor(draft[Meaning.Tenor]) };
        }

        if (sheet.Query.Tenor is { } wanted)
            sheet.Select("tenor", draft => draft.Quote.Tenor == wanted, draft => draft.Quote.Tenor!);
    }

    private static OptionRight? OfSign(string cell) => cell switch { "1" or "+1" => OptionRight.Call, "-1" => OptionRight.Put, _ => CellText.Right(cell) };

    private static OptionRight? OfFlag(string cell) => CellText.Key(cell) switch { "true" or "1" or "yes" => OptionRight.Call, "false" or "0" or "no" => OptionRight.Put, _ => null };
}
