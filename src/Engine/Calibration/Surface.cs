using AeWeak.Engine.Analytic;
using MathNet.Numerics.Statistics;

namespace AeWeak.Engine.Calibration;

/// <summary>The quotes of one fit: those that it aims at, with their volatilities and weights, and those set aside.</summary>
internal sealed class Surface
{
    /// <summary>A spread counts as at least this share of the median one, so that a locked quote does not decide the fit.</summary>
    private const double LeastSpread = 0.25;

    private const double MostDeviations = 5.5;

    private readonly double _underlyingToday;
    private readonly List<SetAside> _setAside = [];

    /// <summary>The quotes expire after today.</summary>
    public Surface(IReadOnlyList<MarketQuote> quotes, Market market, double underlyingToday)
    {
        (Market, _underlyingToday) = (market, underlyingToday);
        IsNormal = quotes.Any(quote => quote.Middle is not null ? !Map(quote, isNormal: false).Applies : quote is { Volatility: null, NormalVolatility: not null });
        var usable = quotes.Select(Read).OfType<Target>().GroupBy(target => target.Option.Expiry).SelectMany(smile => Screened([.. smile]));
        Targets = Weighted([.. usable.OrderBy(target => target.Quote.Index)]);
    }

    public Market Market { get; }

    /// <summary>Whether its volatilities are Bachelier's: some are quoted so, or some price has no Black volatility.</summary>
    public bool IsNormal { get; }

    public Target[] Targets { get; }

    public IReadOnlyList<SetAside> SetAside => _setAside;

    /// <summary>Bachelier's volatility near the money, roughly, at the first expiry or the last.</summary>
    public (double Volatility, double Expiry) AtTheMoney(bool isFirst)
    {
        var expiry = isFirst ? Targets.Min(target => target.Option.Expiry) : Targets.Max(target => target.Option.Expiry);
        var nearest = Targets.Where(target => target.Option.Expiry == expiry).MinBy(target => Math.Abs(target.Option.Strike - target.Forward))!;
        return (nearest.Volatility * (IsNormal ? 1 : nearest.Forward + Market.VolatilityShift), expiry);
    }

    private static Target[] Weighted(Target[] targets)
    {
        double?[] spreads = [.. targets.Select(target => target.Quote.IsTwoSided ? (target.AskVolatility ?? 2 * target.Volatility) - target.BidVolatility : null)];
        var usual = spreads.Where(spread => spread > 0).Median();
        return [.. targets.Zip(spreads, (target, spread) => target with { Weight = target.Quote.Weight ?? (spread / usual is >= 0 and var share ? Math.Pow(Math.Max(share, LeastSpread), -2) : 1) })];
    }

    /// <summary>From the money, in standard deviations at its own volatility.</summary>
    private double Distance(Target target)
    {
        var (strike, forward, shift) = (target.Option.Strike, target.Forward, Market.VolatilityShift);
        var gap = Math.Abs(IsNormal ? strike - forward : Math.Log((strike + shift) / (forward + shift)));
        return target.Map.Vega(target.Volatility) > 1e-200 ? gap / (target.Volatility * Math.Sqrt(target.Option.Expiry)) : double.PositiveInfinity;
    }

    private European OptionOf(MarketQuote quote)
    {
        var forward = Market.Forward(_underlyingToday, quote.Expiry);
        var strike = Math.Clamp(quote.Strike + (quote.IsOffset ? forward : 0), -EngineLimits.Magnitude, EngineLimits.Magnitude);
        return new(quote.Right ?? (strike < forward ? Right.Put : Right.Call), strike, quote.Expiry);
    }

    private VolatilityQuote Map(MarketQuote quote, bool isNormal) => new(OptionOf(quote), Market, _underlyingToday, isNormal);

    private Target? Read(MarketQuote quote)
    {
        var target = new Target(quote, OptionOf(quote), Map(quote, IsNormal), Market.Forward(_underlyingToday, quote.Expiry), 0);
        if (quote.Weight == 0)
            return Drop(quote, "noWeight", "Its weight is 0.");
        if (quote.Middle is null && (quote.Volatility ?? quote.NormalVolatility) is null)
            return quote.Bid > quote.Ask ? Drop(quote, "arbitrage", $"Its bid, {quote.Bid}, is above its ask, {quote.Ask}.") : Drop(quote, "noPrice", "It has neither a price above 0, nor a bid above 0 with an ask.");

        target = quote.Middle is { } middle ? WithPrice(target, middle) : WithVolatility(target);
        return target is null || Distance(target) <= MostDeviations ? target
            : Drop(quote, "tooFar", $"It is over {MostDeviations} standard deviations from the money, by its own volatility, where no price can be told from none.");
    }

    private Target? WithVolatility(Target target)
    {
        var quote = target.Quote;
        if (IsNormal && quote.NormalVolatility is { } normal)
            return target with { Volatility = normal };
        var black = Map(quote, isNormal: false);
        return !black.Applies ? Drop(quote, "noVolatility", "Black's volatility needs a forward and a strike above 0, with any market.volatilityShift added.")
            : target with { Volatility = IsNormal ? target.Map.VolatilityOver(black.PriceAt(quote.Volatility!.Value) - black.Floor) : quote.Volatility!.Value };
    }

    private Target? WithPrice(Target target, double middle)
    {
        var (quote, map) = (target.Quote, target.Map);
        var unit = quote.IsInUnderlying ? target.Forward * Market.Discount(quote.Expiry) : 1;
        var (price, bid, ask) = (unit * middle, unit * (quote.IsTwoSided ? quote.Bid!.Value : middle), unit * (quote.IsTwoSided ? quote.Ask!.Value : middle));
        if (ask < map.Floor * (1 - 1e-12))
            return Drop(quote, "arbitrage", $"Its {(quote.IsTwoSided ? "ask" : "price")}, {ask:G8}, is below its discounted intrinsic value, {map.Floor:G8}.");
        if (price >= map.Ceiling)
            return Drop(quote, "arbitrage", $"Its price, {price:G8}, is not below the most that it can be worth, {map.Ceiling:G8}.");
        return bid <= map.Floor * (1 + 1e-12)
            ? Drop(quote, "noTimeValue", $"Its {(quote.IsTwoSided ? "bid" : "price")}, {bid:G8}, is no more than its discounted intrinsic value, {map.Floor:G8}.")
            : target with { Volatility = map.VolatilityOver(price - map.Floor), Prices = (bid, ask) };
    }

    private IEnumerable<Target> Screened(Target[] smile)
    {
        var best = smile.GroupBy(target => target.Option.Strike).ToDictionary(same => same.Key, same => same.MinBy(Rank)!);
        foreach (var target in smile.Where(IsBeaten))
        {
            var winner = best[target.Option.Strike];
            Drop(target.Quote, winner.Prices is null == target.Prices is null ? "inTheMoney" : "priceGiven", $"The {(winner.IsInTheMoney ? "" : "out-of-the-money ")}quote at its strike, quotes[{winner.Quote.Index}], is used instead.");
        }

        var kept = smile.Where(target => !IsBeaten(target)).ToArray();
        var stale = StaleQuotes.Among(kept, Market.Discount(smile[0].Option.Expiry));
        foreach (var (target, other) in stale)
            Drop(target.Quote, "arbitrage", $"A spread between it and the strike {other.Option.Strike:G8}, quotes[{other.Quote.Index}], would be a sure gain.");
        return kept.ExceptBy(stale.Select(pair => pair.Stale.Quote.Index), target => target.Quote.Index);

        bool IsBeaten(Target target) => Rank(target) > Rank(best[target.Option.Strike]);

        static int Rank(Target target) => (target.Prices is null ? 2 : 0) + (target.IsInTheMoney ? 1 : 0);
    }

    private Target? Drop(MarketQuote quote, string code, string reason)
    {
        _setAside.Add(new(quote, code, reason));
        return null;
    }
}
