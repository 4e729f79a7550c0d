using System.Text.Json.Nodes;
using AeWeak.Engine.Tests.PathSweeps.References;

namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>
/// Seeded products under Heston and SABR, with parameters such as fits give, at the default tolerance. A third are Heston cases whose
/// value follows from Black–Scholes or from the closed form of Europeans, which shares nothing with the grid.
/// </summary>
internal static class TwoStateRequests
{
    private static readonly Product[] Products = [Product.American, Product.Bermudan, Product.ContinuousBarrier, Product.DatedBarrier];

    public static SweepRequest Of(int seed)
    {
        var draws = new Draws(seed);
        var (days, sigma) = ((int)draws.Geometric(14, 1500), draws.Geometric(0.1, 0.45));
        var market = DrawMarket(draws, days);
        var terms = DrawOption(draws, sigma, market, days);
        var request = new SweepRequest(seed, Heston(draws, sigma), market, [terms], Tolerance: null, WantsGreeks: false) { Sigma = sigma };
        return (seed % 12) switch
        {
            1 => WithConstantVariance(request),
            4 => NeverExercised(request),
            7 => WatchedAtExpiry(request, draws),
            10 => Symmetric(request, draws),
            0 or 3 or 6 or 9 => request with { Model = Sabr(draws, sigma, market.Spot, terms.Expiry) },
            _ => request,
        };
    }

    /// <summary>Like most fits, these mostly break Feller's condition.</summary>
    private static JsonObject Heston(Draws draws, double sigma) => new()
    {
        ["type"] = "heston",
        ["v0"] = Draws.Round(sigma * sigma),
        ["kappa"] = draws.Geometric(0.7, 5),
        ["theta"] = Draws.Round(Math.Pow(Math.Sqrt(0.22 * sigma) * draws.Geometric(0.8, 1.4), 2)),
        ["xi"] = draws.Geometric(0.2, 1.1),
        ["rho"] = draws.Chance(0.8) ? draws.Even(-0.85, -0.4) : draws.Even(-0.4, 0.2),
    };

    /// <summary>A fitted volatility of volatility falls with the expiry. The correlation is negative, which keeps the forward a martingale.</summary>
    private static JsonObject Sabr(Draws draws, double sigma, double spot, double expiry)
    {
        var beta = draws.Pick(0.5, 0.7, 1);
        return new()
        {
            ["type"] = "sabr",
            ["alpha"] = Draws.Round(sigma * Math.Pow(spot, 1 - beta)),
            ["beta"] = beta,
            ["nu"] = Draws.Round(draws.Even(0.25, 0.8) / Math.Pow(expiry, 0.4)),
            ["rho"] = draws.Even(-0.75, -0.05),
        };
    }

    private static MarketData DrawMarket(Draws draws, int days)
    {
        var (spot, rate, yield) = (draws.Chance(0.7) ? 100 : draws.Geometric(1, 5000), draws.Even(0.005, 0.06), draws.Pick(0, draws.Even(0, 0.04)));
        var rates = draws.Chance(0.5) ? draws.Curve(rate, 0.35 * rate, days) : ZeroCurve.Flat(rate);
        var yields = !rates.IsFlat && yield > 0 ? draws.Curve(yield, 0.01, days) : ZeroCurve.Flat(yield);
        return new(spot, rates, yields, draws.Chance(0.25) ? draws.Dividends(spot, days - 1) : []);
    }

    private static Terms DrawOption(Draws draws, double sigma, MarketData market, int days)
    {
        var (product, expiry) = (draws.Pick(Products), draws.Years(days));
        var deviation = sigma * Math.Sqrt(expiry);
        var terms = new Terms(product, draws.Pick(Right.Call, Right.Put), Away(market.Spot, deviation * draws.Even(-1.2, 1.2)), expiry)
        {
            Dates = product is Product.Bermudan or Product.DatedBarrier ? draws.Schedule(days, mostDates: 70) : [],
            Barrier = draws.Pick(BarrierKind.DownAndOut, BarrierKind.UpAndOut, BarrierKind.DownAndOut, BarrierKind.UpAndOut, BarrierKind.DownAndIn, BarrierKind.UpAndIn),
        };
        if (!terms.HasBarrier && draws.Chance(0.5))
            terms = terms with { Right = Right.Put };
        var distance = deviation * (draws.Chance(0.25) ? draws.Geometric(0.03, 0.3) : draws.Even(0.3, 1.8));
        terms = terms with { Level = Away(market.Spot, terms.IsUp ? distance : -distance) };

        // With the strike past the barrier, this knock-out could never pay.
        var isVoid = terms.HasBarrier && terms.IsUp == (terms.Right == Right.Call) && terms.IsHitAt(terms.Strike);
        return isVoid ? terms with { Strike = Away(terms.Level, -terms.Sign * deviation) } : terms;
    }

    /// <summary>With no correlation, the price differs from Black–Scholes by the square of xi.</summary>
    private static SweepRequest WithConstantVariance(SweepRequest request)
    {
        var model = request.Model;
        (model["theta"], model["xi"], model["rho"]) = ((double)model["v0"]!, 1e-6, 0.0);
        return request with { Reference = terms => ReferenceCache.Value(new(Math.Sqrt((double)model["v0"]!), request.Market, terms)) };
    }

    /// <summary>With no payout and positive rates, an American call is its European.</summary>
    private static SweepRequest NeverExercised(SweepRequest request)
    {
        var call = request.Options[0].AsEuropean() with { Right = Right.Call };
        request = request with { Market = request.Market with { Yields = ZeroCurve.Flat(0), Dividends = [] }, Options = [call with { Product = Product.American }] };
        return request with { Reference = _ => Portfolio(request, (1, call.ToOption())) };
    }

    /// <summary>Watched only at expiry, a barrier option is a portfolio of Europeans and digitals.</summary>
    private static SweepRequest WatchedAtExpiry(SweepRequest request, Draws draws)
    {
        var drawn = request.Options[0];
        var (right, strike, expiry) = (drawn.Right, drawn.Strike, drawn.Expiry);
        var level = Away(strike, drawn.Sign * request.Sigma * Math.Sqrt(expiry) * draws.Even(0.3, 1.8));
        var terms = drawn with { Product = Product.DatedBarrier, Dates = [expiry], Level = level, Barrier = Kind(isUp: right == Right.Call, drawn.KnocksIn) };
        request = request with { Market = request.Market with { Dividends = [] }, Options = [terms] };
        (double, Option)[] pastLevel = [(1, new European(right, level, expiry)), (terms.Intrinsic(level), new Digital(right, level, expiry))];
        return request with { Reference = _ => FromKnockIn(request, Portfolio(request, pastLevel)) };
    }

    /// <summary>
    /// Put-call symmetry, which holds with no carry and no correlation: a knock-in that is out of the money at its barrier H is
    /// K / H Europeans of the other right, struck at H² / K.
    /// </summary>
    private static SweepRequest Symmetric(SweepRequest request, Draws draws)
    {
        var (drawn, market) = (request.Options[0], request.Market);
        var deviation = request.Sigma * Math.Sqrt(drawn.Expiry);
        var level = Away(market.Spot, -drawn.Sign * deviation * draws.Geometric(0.05, 1.2));
        var strike = Away(level, drawn.Sign * deviation * draws.Even(0.05, 1.5));
        var terms = new Terms(Product.ContinuousBarrier, drawn.Right, strike, drawn.Expiry) { Level = level, Barrier = Kind(isUp: drawn.Right == Right.Put, drawn.KnocksIn) };
        request.Model["rho"] = 0.0;
        request = request with { Market = market with { Yields = market.Rates, Dividends = [] }, Options = [terms] };
        var image = new European(drawn.Right == Right.Call ? Right.Put : Right.Call, level * level / strike, drawn.Expiry);
        return request with { Reference = _ => FromKnockIn(request, Portfolio(request, (strike / level, image))) };
    }

    private static Reference FromKnockIn(SweepRequest request, Reference knockIn) =>
        request.Options[0].KnocksIn ? knockIn : Portfolio(request, (1, request.Options[0].AsEuropean().ToOption())) - knockIn;

    private static Reference Portfolio(SweepRequest request, params (double Quantity, Option Option)[] positions)
    {
        var values = Pricer.Price(ReferenceCase.ModelOf(request.Model), request.Market.ToMarket(), [.. positions.Select(held => held.Option)], new ClosedForm());
        return Reference.OfPrice(
            positions.Zip(values, (held, value) => held.Quantity * value.Price).Sum(),
            positions.Zip(values, (held, value) => held.Quantity * value.ErrorEstimate!.Value).Sum());
    }

    private static BarrierKind Kind(bool isUp, bool knocksIn) =>
        isUp ? (knocksIn ? BarrierKind.UpAndIn : BarrierKind.UpAndOut) : (knocksIn ? BarrierKind.DownAndIn : BarrierKind.DownAndOut);

    private static double Away(double level, double log) => Draws.Round(level * Math.Exp(log), 6);
}
