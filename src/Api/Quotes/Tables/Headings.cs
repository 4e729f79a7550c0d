using System.Collections.Frozen;
using System.Text.RegularExpressions;
using AeWeak.Api.Quotes.Cells;
using AeWeak.Contracts;

namespace AeWeak.Api.Quotes.Tables;

/// <summary>What a column may hold. Each has a query parameter, its name followed by "Column".</summary>
internal enum Meaning
{
    Symbol,
    Underlying,
    Right,
    Strike,
    StrikeOffset,
    Moneyness,
    Delta,
    Expiry,
    Tenor,
    Bid,
    Ask,
    Price,
    Volatility,
    NormalVolatility,
    BidVolatility,
    AskVolatility,
    Weight,
    ValuationDate,
    LastTradeDate,
    Spot,
    Forward,
    Rate,
    DividendYield,
    VolatilityShift,
}

/// <summary>What a heading says. Of two with one meaning, the lower rank is preferred.</summary>
internal sealed record Heading(Meaning Meaning, int Rank, string Key, OptionRight? Side = null);

internal static partial class Headings
{
    private const int RankOfReworded = 50;

    /// <summary>Headings as <see cref="CellText.Key"/> spells them, best first.</summary>
    private static readonly FrozenDictionary<string, Heading> Known = new Dictionary<Meaning, string>
    {
        [Meaning.Symbol] = "contractsymbol optionsymbol instrumentname instrument contractname contractid instid localsymbol occsymbol opra tradingsymbol contract symbol ticker description name",
        [Meaning.Underlying] = "underlyingsymbol underlyingticker underlyingassetticker actsymbol undsymbol tckrsymb stock basecurrency underlying root rootsymbol secid",
        [Meaning.Right] = "right optiontype putcall callput cpflag cp pc contracttype opttype optiontyp optntp callorput putorcall putcallindicator iscall type typ side flag kind",
        [Meaning.Strike] = "strike strikeprice strikes strikepx strikepr strkpric exerciseprice exercise implstrike strikerate basispreis k",
        [Meaning.StrikeOffset] = "strikeoffset offset strikespread relativestrike atmoffset",
        [Meaning.Moneyness] = "moneyness",
        [Meaning.Delta] = "delta",
        [Meaning.Expiry] = "expirydate expirationdate expiredate expirdate expdate exdate maturitydate expirydt xprydt expiry expiration expires exp maturity expiries maturities "
            + "lasttradedateorcontractmonth expirationtimestamp expireunix exptime verfall verfallstag fälligkeit laufzeit optiontenor optionterm daystoexpiry daystoexpiration daystomaturity daystoexp dte days "
            + "yearstoexpiry yearstoexpiration yearstomaturity yte years yearfraction months weeks timetoexpiry timetoexpiration timetomaturity ttm tte tau t term",
        [Meaning.Tenor] = "swaptenor underlyingtenor swapterm swaplength tenor tail",
        [Meaning.Bid] = "bid bidprice bestbid bestbidprice topbidprice bidpx pxbid bid1price bidpx00 pricebid closebid geld",
        [Meaning.Ask] = "ask askprice bestask bestoffer bestaskprice topaskprice askpx pxask ask1price askpx00 priceask offer offerprice closeask brief",
        [Meaning.Price] = "mid midprice midpoint midpx pxmid mark markprice markpx price optionprice marketprice premium prices preis settlementprice settlement settle settlepr sttlmpric "
            + "last lastprice lastsale lasttradeprice latest ltp pxlast close closeprice closingprice clspric value",
        [Meaning.Volatility] = "blackvol blackvolatility blackiv lognormalvol lognormalvolatility shiftedlognormalvol shiftedlognormalvolatility shiftedblackvol shiftedblackvolatility shiftedvol shiftedvolatility impliedvolatility impliedvolatilities impliedvol implvolatility implvol "
            + "impvol impvolatility midiv ivmid markiv markvol midvol iv ivol ivm marketvol marketiv bsvol volatility volatilities sigma vola vols vol",
        [Meaning.NormalVolatility] = "impliednormalvolatility impliednormalvol normalimpliedvolatility normalimpliedvol normalvolatility normalvol normaliv normvol volnormal nvol bacheliervolatility bacheliervol bpvol bpsvol",
        [Meaning.BidVolatility] = "bidiv ivbid bidvolatility bidimpliedvolatility bid1iv bidvol volbid",
        [Meaning.AskVolatility] = "askiv ivask askvolatility askimpliedvolatility ask1iv askvol volask",
        [Meaning.Weight] = "weight weights",
        [Meaning.ValuationDate] = "valuationdate quotedate asofdate asof datadate pricingdate snapshotdate businessdate tradedate traddt date quotedatetime quotetime quotereadtime datetime timestamp creationtimestamp datum",
        [Meaning.LastTradeDate] = "lasttradedate lasttradetime lasttradedatetime lasttrade lastquotelastupdated lastupdated updatedat tsrecv time",
        [Meaning.Spot] = "spot spotprice spotpx indexprice estimateddeliveryprice underlyinglast activeunderlyingprice underlyingprice underlyingassetprice underlyinglastprice underlyingclose "
            + "underlyingvalue underlyingmid undprice undrlygpric stockprice stockpriceclose stkpx s0 s",
        [Meaning.Forward] = "forward forwardprice forwardrate fwd fwdpx fwdprice atmforward forwardswaprate swaprate futureprice futuresprice future futures f",
        [Meaning.Rate] = "zerorate riskfreerate interestrate riskfree rate irate rf r",
        [Meaning.DividendYield] = "dividendyield divyield dividendrate divrate q",
        [Meaning.VolatilityShift] = "volatilityshift lognormalshift blackshift displacement shift",
    }.SelectMany(words => words.Value.Split(' ').Select((key, rank) => new Heading(words.Key, rank, key))).ToFrozenDictionary(heading => heading.Key);

    private static readonly string[] SideWords = ["calls", "call", "puts", "put", "ce", "pe", "c", "p"];

    /// <summary>Whether a column of this meaning makes a row a quote.</summary>
    public static bool IsValue(Meaning meaning) => meaning is >= Meaning.Bid and <= Meaning.AskVolatility;

    /// <summary>Whether a call and a put each have their own.</summary>
    public static bool IsSided(Meaning meaning) => IsValue(meaning) || meaning is Meaning.Symbol or Meaning.Right or Meaning.Weight;

    /// <summary>Whether they may have their own, as where two tables stand side by side.</summary>
    public static bool MayDiffer(Meaning meaning) => IsSided(meaning) || meaning is Meaning.Strike or Meaning.Expiry;

    public static Heading? Read(string text)
    {
        if (text.Length is 0 or > 80)
            return null;
        var bare = CellText.Key(Remark().Replace(text, ""));
        var heading = WithSide(CellText.Key(Repeat().Replace(text, ""))) ?? WithSide(bare) ?? WithSide(Affix().Replace(bare, "")) ?? Reworded(Remark().Replace(text, ""));
        if (Remark().Matches(text).Any(remark => OtherQuantity().IsMatch(remark.Value) || (heading?.Meaning != Meaning.Price && OtherClock().IsMatch(remark.Value))))
            return null;

        if (heading?.Meaning == Meaning.Strike && Ratio().IsMatch(text))
            return heading with { Meaning = Meaning.Moneyness };

        // "Last %" is a change, and no price.
        return heading is { Meaning: Meaning.Price } && UnitIn(text) == Unit.Percent ? null : heading;
    }

    public static Unit? UnitIn(string text) => Units().Match(Shift().Replace(text, "")) is { Success: true } match
        ? Enum.GetValues<Unit>().First(unit => match.Groups[unit.ToString()].Success)
        : null;

    /// <summary>The number and its unit in "Black vol (shift 3%)" or "2% shifted".</summary>
    public static string? ShiftIn(string text) => Shift().Match(text) is { Success: true } match ? match.Groups["amount"].Value : null;

    /// <summary>A known heading in other words: "Price of the underlying", "Days until expiry", "IVs". It loses to any that is spelt as listed.</summary>
    private static Heading? Reworded(string text)
    {
        var key = CellText.Key(Until().Replace(OfPhrase().Replace(text, "${owner} ${thing}"), "to"));
        var heading = WithSide(key) ?? (SpotWords().IsMatch(key) ? Known["stockprice"] : null);

        // "Contracts" and "Stocks" count things.
        if (heading is null && key is [_, _, .., 's'] && WithSide(key[..^1]) is { Meaning: > Meaning.Right } singular)
            heading = singular;
        return heading is null ? null : heading with { Rank = heading.Rank + RankOfReworded };
    }

    private static Heading? WithSide(string key)
    {
        if (Known.TryGetValue(key, out var plain))
            return plain;
        foreach (var word in SideWords)
        {
            // A bare "Calls" holds prices or symbols, which its cells will tell.
            var rest = key == word ? "price" : key.StartsWith(word, StringComparison.Ordinal) ? key[word.Length..] : key.EndsWith(word, StringComparison.Ordinal) ? key[..^word.Length] : "";
            if (Known.TryGetValue(rest, out var sided) && (IsSided(sided.Meaning) || (word.Length > 2 && MayDiffer(sided.Meaning))) && sided.Meaning != Meaning.Right)
                return sided with { Side = CellText.Right(word) };
        }

        return null;
    }

    [GeneratedRegex(@"^(?<thing>.+?)[ _]of[ _](the[ _])?(?<owner>.+)$", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex OfPhrase();

    [GeneratedRegex("(?<=[ _])(until|till?)(?=[ _])", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Until();

    [GeneratedRegex("^(current|last|closing)?((underlying|underlier|undl?|ul)(asset|stock|index|security)?|spot|stock|share|index|asset)(spot|current|last|closing|close|market)?(price|px|level|close|last|spot)$|^spotrate$")]
    private static partial Regex SpotWords();

    // What pandas adds to the second of two equal headings.
    [GeneratedRegex(@"(\.1|_[xy])$")]
    private static partial Regex Repeat();

    [GeneratedRegex(@"(?<=\w\s*)(\([^)]*\)|\[[^\]]*\])|(\.1|_[xy])$")]
    private static partial Regex Remark();

    // Remarks that make a column something else, as in "Bid (size)" or "Price (change)".
    [GeneratedRegex(@"\b(change|chg|chng|diff|size|qty|quantity|volume|lots|prev|previous|prior|hist|historical|reali[sz]ed|rank|percentile|cents|pence|ticks|pips|per contract|000s|thousands|variance|delta|log|ln|[fs] ?/ ?k)\b(?!.normal)", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex OtherQuantity();

    [GeneratedRegex(@"\bk ?/ ?[fs]\b", RegexOptions.IgnoreCase)]
    private static partial Regex Ratio();

    [GeneratedRegex(@"\b(daily|per day|hours|minutes|(trading|business|working) days)\b|/day\b", RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex OtherClock();

    [GeneratedRegex(
        @"\bshift(ed)?( of| by)?[ :=]{1,3}(?<amount>[0-9]{1,6}([.,][0-9]{1,6})? ?(%|bps?)?)|(?<amount>[0-9]{1,6}([.,][0-9]{1,6})? ?(%|bps?))[ -]shift",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Shift();

    [GeneratedRegex("^(details|greeks|lastquote|day|market|options?)|(in)?(pct|percent|bps?|days|weeks|months|years?|yrs|usd|eur|btc|eth|1545|eod)$")]
    private static partial Regex Affix();

    [GeneratedRegex(
        "(?<Percent>%|pct|percent)|(?<BasisPoints>bp|basis.?points)|(?<Days>days|^.?dte)|(?<Weeks>weeks)|(?<Months>months)|(?<Years>year|yrs|^.?yte)|(?<Coins>btc|(?<![a-z])eth)|(?<Decimal>decimal)",
        RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture)]
    private static partial Regex Units();
}
