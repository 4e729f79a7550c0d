using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;
using MathNet.Numerics.Statistics;

namespace AeWeak.Api.Calibrations;

/// <summary>The market of a chain of quotes: what the request states, and then what put-call parity implies.</summary>
internal sealed class ChainMarket
{
    /// <summary>A forward is in doubt if it is off by this share of itself, and by so much more for each year.</summary>
    private const double MostMismatch = 0.002, MostMismatchAYear = 0.005;

    /// <summary>How fast a spot may grow into its first forward, and how far from the pace of the later ones.</summary>
    private const double MostCarry = 0.25, MostCarryChange = 0.04;

    /// <summary>Years, within which no rate matters.</summary>
    private const double LongestWithoutRate = 0.02;

    private readonly MarketSpec _spec;
    private readonly Market _discounts;
    private readonly Node[] _nodes;

    /// <param name="stated">Valid, but for a missing spot.</param>
    /// <param name="quotes">Of one tenor, and not expired.</param>
    /// <param name="dateOf">A quote's <c>expiryDate</c>.</param>
    /// <param name="usesParity">Whether options are written on the market's own underlying.</param>
    public ChainMarket(MarketSpec stated, IEnumerable<MarketQuote> quotes, Func<MarketQuote, string?> dateOf, bool usesParity)
    {
        _nodes =
        [
            .. quotes.GroupBy(quote => quote.Expiry, (expiry, smile) => new Node(expiry, dateOf(smile.First()), usesParity ? new Parity([.. smile]) : null, smile.Select(quote => quote.Forward).Median()))
                .OrderBy(node => node.Expiry),
        ];
        RateNode[] rates = [.. Apart(_nodes).Select(node => new RateNode { Time = node.Time, Date = node.Date, Rate = node.Parity?.Rate() ?? double.NaN }).Where(node => double.IsFinite(node.Rate))];
        _spec = StatesRates(stated) || rates.Length == 0 ? stated : rates is [var only] ? stated with { Rate = only.Rate } : stated with { RateCurve = rates };
        _discounts = Build(WithSomeSpot(_spec));
        if (_spec is { Spot: null, Forward: null } && StatesForwards)
            _spec = _spec with { Spot = _nodes.Select(SpotBehind).FirstOrDefault(spot => spot is not null) };

        double? SpotBehind(Node node) => (double.IsFinite(node.Quoted) ? node.Quoted : node.Parity?.Forward(_discounts.Discount(node.Expiry))) / _discounts.Growth(node.Expiry);
    }

    private bool StatesForwards => _spec is { Forward: not null } or { DividendYield: not null } or { DividendCurve: not null } or { ForwardCurve: not null } or { Dividends: not null };

    private Node[] WithForwards => field ??= [.. Apart(_nodes).Where(node => ForwardOf(node) is not null)];

    /// <summary>A stand-in for a missing spot lets the rest be checked, and discount.</summary>
    public static MarketSpec WithSomeSpot(MarketSpec spec) =>
        spec is not { Spot: null, Forward: null, ForwardCurve: null, Dividends: null } ? spec
        : spec is { DividendYield: null, DividendCurve: null } ? spec with { Forward = 1 } : spec with { Spot = 1 };

    public static Market Build(MarketSpec spec) => InputErrors.BuildOrThrow("market", spec, MarketInputs.Of).Market;

    /// <summary>For one fit of every expiry.</summary>
    public MarketSpec Whole()
    {
        if (_nodes is [var only])
            return At(only.Expiry);
        return WithForwards.Length > 0 ? Through(WithForwards) : Stated();
    }

    /// <summary>For a fit of one expiry. Its curves are flat, which is all that such quotes see, and keeps the grid quick.</summary>
    public MarketSpec At(double expiry)
    {
        var node = _nodes.First(node => node.Expiry == expiry);
        var flat = _spec.RateCurve is null ? _spec : _spec with { RateCurve = null, Rate = _discounts.Curves.Rates.At(expiry) };
        var forward = ForwardOf(node);
        if (forward is null)
        {
            var whole = _nodes.Length == 1 ? Stated() : Whole();
            if (whole.Dividends is not null)
                return whole;
            if (whole is { ForwardCurve: null, DividendCurve: null })
                return flat;
            forward = Build(whole).Forward(whole.Spot!.Value, expiry);
        }

        return forward / _spec.Spot > 0 ? WithoutForwards(flat) with { ForwardCurve = [node.With(forward.Value)] } : WithoutForwards(flat) with { Spot = null, Forward = forward };
    }

    /// <summary>What may be wrong with the forwards of one fit.</summary>
    public IEnumerable<PricingWarning> Doubts(Market used, Target[] targets)
    {
        var expiries = targets.Select(target => target.Option.Expiry).ToHashSet();
        var implied = _nodes.Where(node => expiries.Contains(node.Expiry))
            .Select(node => (node.Expiry, Parity: node.Parity?.Forward(used.Discount(node.Expiry)), Used: used.Forward(used.Spot, node.Expiry))).ToArray();
        if (implied.FirstOrDefault(at => IsOff(at.Parity, at.Used, at.Expiry)) is { Parity: { } parity } off)
            yield return new("forwardMismatch", $"At the expiry {off.Expiry:G4} the forward in use is {off.Used:G7}, but put-call parity gives {parity:G7}. To use parity's, state no forward, yield or dividends.");
        if (targets.FirstOrDefault(target => IsOff(target.Quote.Forward, target.Forward, target.Option.Expiry)) is { } stray)
            yield return new("forwardMismatch", $"quotes[{stray.Quote.Index}] has the forward {stray.Quote.Forward}, but one expiry has one forward, and that is their median, {stray.Forward:G7}.");
        if (_nodes.Any(node => double.IsFinite(node.Quoted)) && _spec.Forward is null && _nodes.FirstOrDefault(node => expiries.Contains(node.Expiry) && ForwardOf(node) is null) is { } bare)
            yield return new("forwardAssumed", $"No quote of the expiry {bare.Expiry:G4} has a forward, so it follows from those of other expiries. Give each quote its forward.");
        if (!StatesForwards && _spec.Spot is { } spot && WithForwards is [var first, ..] nodes && ImpliedSpot(nodes) is var due
            && Math.Abs(Math.Log(due / spot)) > MostMismatch + ((nodes.Length > 1 ? MostCarryChange : MostCarry) * first.Expiry))
            yield return new("staleSpot", $"The spot is {spot}, but the forwards lead back to about {due:G6}. Europeans follow the forwards, but an American or a barrier needs the true spot: leave it out to have it implied.");
        if (!StatesForwards && WithForwards.Length == 0 && targets.Any(target => target.Prices is not null))
            yield return new("forwardAssumed", "No strike has both a call and a put, so the forward is the spot with no yield. Give market.dividendYield, or forwards.");
        if (!StatesRates(_spec) && targets.Any(target => target is { Prices: not null, Quote.IsInUnderlying: false, Option.Expiry: > LongestWithoutRate }))
            yield return new("rateAssumed", "The quotes do not show the interest rate, so it is taken as 0. Give market.rate.");
    }

    private static bool IsOff(double? forward, double used, double expiry) => Math.Abs((forward - used) ?? 0) > (MostMismatch + (MostMismatchAYear * expiry)) * Math.Abs(used);

    private static bool StatesRates(MarketSpec spec) => spec is { Rate: not null } or { RateCurve: not null } or { Annuity: not null };

    private static MarketSpec WithoutForwards(MarketSpec spec) => spec with { Forward = null, DividendYield = null, DividendCurve = null, ForwardCurve = null, Dividends = null };

    /// <summary>A curve's nodes may not all but coincide.</summary>
    private static IEnumerable<Node> Apart(Node[] nodes) => nodes.Where((node, i) => i == 0 || node.Expiry - nodes[i - 1].Expiry > 1e-5);

    private double? ForwardOf(Node node) => double.IsFinite(node.Quoted) ? node.Quoted : StatesForwards ? null : node.Parity?.Forward(_discounts.Discount(node.Expiry));

    private MarketSpec Stated() => (_spec.Spot ?? _spec.Forward) is not null ? _spec
        : throw InputErrors.Refusal("market.spot", "Is required, or market.forward: no strike has both a call and a put to imply a forward from.");

    /// <summary>The first forward, taken back to today at the pace of the later ones, or else at the rate.</summary>
    private double ImpliedSpot(Node[] nodes)
    {
        var (first, last) = (ForwardOf(nodes[0])!.Value, ForwardOf(nodes[^1])!.Value);
        return first * (nodes[^1].Expiry > 1.5 * nodes[0].Expiry ? Math.Pow(first / last, nodes[0].Expiry / (nodes[^1].Expiry - nodes[0].Expiry)) : _discounts.Discount(nodes[0].Expiry));
    }

    private MarketSpec Through(Node[] nodes)
    {
        ForwardNode[] curve = [.. nodes.Select(node => node.With(ForwardOf(node)!.Value))];
        if (_spec.Annuity is not null || curve.Any(node => node.Forward <= 0))
            throw InputErrors.Refusal("groupBy", "Must be expiry: no one spot grows into these forwards, since they are swap rates or not above 0.");
        return WithoutForwards(_spec) with { Spot = _spec.Spot ?? ImpliedSpot(nodes), ForwardCurve = curve };
    }

    /// <summary>One expiry. Its quoted forward is NaN if no quote has one.</summary>
    private sealed record Node(double Expiry, string? Date, Parity? Parity, double Quoted)
    {
        public double? Time => Date is null ? Expiry : null;

        public ForwardNode With(double forward) => new() { Time = Time, Date = Date, Forward = forward };
    }
}
