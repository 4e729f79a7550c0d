namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>What must hold between prices, whatever they are. Each price may be off by its estimate, and that by no more than the tolerance.</summary>
public class PathPropertyTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 8)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void More_chances_to_exercise_are_worth_more(int seed)
    {
        var (model, market, american, dated) = Draw(seed);
        var bermudan = american with { Product = Product.Bermudan, Dates = dated.Dates };

        var prices = Price(model, market, american.AsEuropean(), bermudan with { Dates = bermudan.Dates[..1] }, bermudan, american);

        AssertRising(prices);
        Assert.InRange(prices[^1].Price, american.Intrinsic(market.Spot), double.MaxValue);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void More_chances_to_knock_out_are_worth_less(int seed)
    {
        var (model, market, _, dated) = Draw(seed);

        AssertRising(Price(model, market, dated with { Product = Product.ContinuousBarrier }, dated, dated with { Dates = dated.Dates[..1] }, dated.AsEuropean()));
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Prices_are_monotone_and_convex_in_the_strike(int seed)
    {
        var (model, market, american, dated) = Draw(seed);

        foreach (var terms in new[] { american, dated })
        {
            var prices = Price(model, market, [.. Enumerable.Range(-10, 21).Select(step => terms with { Strike = 100 - (terms.Sign * 3 * step) })]);

            AssertRising(prices);
            for (var middle = 1; middle < prices.Length - 1; middle++)
                AssertNotNegative((1, prices[middle - 1]), (-2, prices[middle]), (1, prices[middle + 1]));
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Prices_scale_with_the_spot_the_strike_and_the_dividends(int seed)
    {
        var (model, market, american, dated) = Draw(seed);
        var factor = seed % 2 == 0 ? 0.0137 : 731;
        var scaledMarket = market with { Spot = factor * market.Spot, Dividends = [.. market.Dividends.Select(paid => paid with { Amount = factor * paid.Amount })] };

        foreach (var terms in new[] { american, dated })
        {
            var scaled = terms with { Strike = factor * terms.Strike, Level = factor * terms.Level };
            AssertSame(Price(model, scaledMarket, scaled)[0], factor, Price(model, market, terms)[0]);
        }
    }

    /// <summary>With the rates and yields swapped, a call on S struck at K is a put on K struck at S, and a barrier H moves to S K / H.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_call_is_a_put_on_the_strike(int seed)
    {
        var (model, drawn, american, dated) = Draw(seed);
        var market = drawn with { Dividends = [] };

        foreach (var terms in new[] { american, dated })
        {
            var mirrored = terms with
            {
                Right = terms.Right == Right.Call ? Right.Put : Right.Call,
                Strike = market.Spot,
                Barrier = terms.IsUp ? BarrierKind.DownAndOut : BarrierKind.UpAndOut,
                Level = terms.HasBarrier ? market.Spot * terms.Strike / terms.Level : 0,
            };
            AssertSame(Price(model, new(terms.Strike, market.Yields, market.Rates, []), mirrored)[0], 1, Price(model, market, terms)[0]);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public void An_option_has_the_same_digits_alone_and_in_a_large_book(int seed)
    {
        var (model, market, american, dated) = Draw(seed);
        var draws = new Draws(-seed);
        Option[] book = [.. Enumerable.Range(0, 240).Select(index => (index % 8 == 0
            ? dated with { Strike = draws.Even(80, 120) }
            : new Terms(Product.American, draws.Pick(Right.Call, Right.Put), draws.Even(70, 130), american.Expiry * draws.Pick(0.1, 0.5, 1))).ToOption())];

        var together = Pricer.Price(model, market.ToMarket(), book, outputs: Outputs.Greeks);

        for (var index = 0; index < book.Length; index += 20)
        {
            var alone = Pricer.Price(model, market.ToMarket(), [book[index]], outputs: Outputs.Greeks)[0];
            Assert.Equal(Digits(alone), Digits(together[index]));
            Assert.Equal(alone.Warnings, together[index].Warnings);
        }

        static double?[] Digits(Valuation found) =>
            [found.Price, found.ErrorEstimate, found.Greeks!.Delta, found.Greeks.Gamma, found.Greeks.Theta, found.Greeks.Rho, found.Greeks.Vega];
    }

    /// <summary>Even seeds have dividends, every third has curves, and every fourth has negative rates.</summary>
    private static (Sde Model, MarketData Market, Terms American, Terms Dated) Draw(int seed)
    {
        var draws = new Draws(seed);
        var (sigma, days) = (draws.Geometric(0.1, 0.5), draws.Whole(30, 700));
        var (rate, yield) = seed % 4 == 0 ? (draws.Even(-0.01, -0.005), draws.Even(-0.03, -0.015)) : (draws.Even(0.01, 0.08), draws.Even(0, 0.06));
        var market = new MarketData(100, Curve(rate), Curve(yield), seed % 2 == 0 ? draws.Dividends(100, days) : []);
        var american = new Terms(Product.American, draws.Pick(Right.Call, Right.Put), draws.Even(85, 115), draws.Years(days));
        var dated = american with
        {
            Product = Product.DatedBarrier,
            Dates = draws.Schedule(days, mostDates: 30),
            Barrier = american.Right == Right.Put ? BarrierKind.UpAndOut : BarrierKind.DownAndOut,
            Level = 100 - (american.Sign * draws.Geometric(0.3, 15)),
        };
        return (Sde.BlackScholes(sigma), market, american, dated);

        ZeroCurve Curve(double near) => seed % 3 == 0 ? draws.Curve(near, 0.015, days) : ZeroCurve.Flat(near);
    }

    private static Valuation[] Price(Sde model, MarketData market, params Terms[] options)
    {
        Valuation[] found = [.. Pricer.Price(model, market.ToMarket(), [.. options.Select(terms => terms.ToOption())])];
        Assert.All(found, one => Assert.InRange(one.ErrorEstimate!.Value, 0, 1e-5 * market.Spot));
        return found;
    }

    private static void AssertRising(Valuation[] prices) => Assert.All(prices.Zip(prices.Skip(1)), pair => AssertNotNegative((-1, pair.First), (1, pair.Second)));

    private static void AssertSame(Valuation left, double factor, Valuation right)
    {
        AssertNotNegative((1, left), (-factor, right));
        AssertNotNegative((-1, left), (factor, right));
    }

    private static void AssertNotNegative(params (double Quantity, Valuation Found)[] portfolio)
    {
        var slack = portfolio.Sum(held => Math.Abs(held.Quantity) * (held.Found.ErrorEstimate!.Value + (1e-13 * held.Found.Price)));
        Assert.InRange(portfolio.Sum(held => held.Quantity * held.Found.Price), -slack, double.MaxValue);
    }
}
