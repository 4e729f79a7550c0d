using static AeWeak.Engine.Tests.Analytic.Formulas;

namespace AeWeak.Engine.Tests.Analytic;

public sealed class ClosedFormPropertyTests
{
    public static TheoryData<string> Types => ["blackScholes", "bachelier", "cev", "heston"];

    [Theory]
    [MemberData(nameof(Types))]
    public void Prices_keep_parity_and_are_convex_with_the_digital_as_their_slope(string type)
    {
        var random = new Random(1);
        for (var draw = 0; draw < 100; draw++)
        {
            var (volatility, expiry, rate) = (random.LogBetween(0.03, 1.5), random.LogBetween(1e-4, 30), random.Between(-0.02, 0.1));
            var (factory, parameters) = random.Draw(type, volatility);
            var width = Math.Min(volatility * Math.Sqrt(expiry), 1);
            var (forward, discount) = (100 * Math.Exp((rate - 0.02) * expiry), Math.Exp(-rate * expiry));
            var strike = forward * Math.Exp(random.Between(-4, 4) * width);
            var gap = 0.01 * strike * width;
            double[] prices = [.. factory(parameters).Closed(
                Market.OfSpot(100, rate, 0.02),
                Call(strike - gap, expiry), Call(strike, expiry), Call(strike + gap, expiry), Put(strike, expiry),
                new Digital(Right.Call, strike, expiry), new Digital(Right.Put, strike, expiry)).Select(valuation => valuation.Price / discount)];

            Assert.Equal(forward - strike, prices[1] - prices[3], 1e-13 * (forward + strike + prices[1]));
            Assert.Equal(1, prices[4] + prices[5], 1e-14);
            Assert.InRange(prices[4], ((prices[1] - prices[2]) / gap) - 1e-9, ((prices[0] - prices[1]) / gap) + 1e-9);
            Assert.All(prices, price => Assert.True(price >= 0));
        }
    }

    [Fact]
    public void Cev_prices_scale_with_the_unit_of_money()
    {
        var random = new Random(2);
        for (var draw = 0; draw < 100; draw++)
        {
            var (beta, unit, strike, expiry) = (random.NextDouble(), random.LogBetween(1e-6, 1e6), random.Between(0.5, 2), random.LogBetween(0.01, 30));

            Assert.Equal(
                Sde.Cev(0.4, beta).Closed(Market.OfSpot(1, 0.03), Put(strike, expiry))[0].Price,
                Sde.Cev(0.4 * Math.Pow(unit, 1 - beta), beta).Closed(Market.OfSpot(unit, 0.03), Put(strike * unit, expiry))[0].Price / unit,
                1e-13);
        }
    }

    [Theory]
    [MemberData(nameof(Types))]
    public void Greeks_are_the_slopes_of_the_prices(string type)
    {
        var random = new Random(3);
        for (var draw = 0; draw < 40; draw++)
        {
            var (volatility, expiry) = (random.LogBetween(0.15, 0.6), random.LogBetween(0.01, 10));
            var (factory, parameters) = random.Draw(type, volatility);
            var width = Math.Min(volatility * Math.Sqrt(expiry), 1);
            var (strike, right, isDigital, isForward) = (100 * Math.Exp(random.Between(-2, 2) * width), (Right)random.Next(2), draw % 2 == 0, draw % 3 == 0);
            var (valuation, scale) = (At(), isDigital ? 1 : 100 * width);
            var greeks = valuation.Greeks!;

            Assert.Empty(valuation.Warnings);
            Assert.Equal(factory(parameters).Closed(MarketAt(100, 0.04), OptionAt(expiry))[0].Price, valuation.Price);
            AssertSlope(greeks.Delta, change => At(spot: 100 + change).Price, 100 * width, scale);
            AssertSlope(greeks.Gamma, change => At(spot: 100 + change).Greeks!.Delta!.Value, 100 * width, scale / (100 * width));
            AssertSlope(greeks.Theta, change => At(elapsed: change).Price, expiry, scale);
            AssertSlope(greeks.Rho, change => At(rate: 0.04 + change).Price, 0.1, scale);
            foreach (var (i, value) in parameters.Index())
            {
                AssertSlope(
                    greeks.Parameters.Values.ElementAt(i),
                    change => At(moved: [.. parameters.Select((other, k) => k == i ? value + change : other)]).Price,
                    value > 0.5 ? -value : Math.Max(value, 0.05),
                    scale);
            }

            Valuation At(double spot = 100, double rate = 0.04, double elapsed = 0, double[]? moved = null) =>
                factory(moved ?? parameters).WithGreeks(MarketAt(spot, rate), OptionAt(expiry - elapsed));

            Market MarketAt(double spot, double rate) => isForward ? Market.OfForward(spot, rate) : Market.OfSpot(spot, rate, 0.01);

            StrikeOption OptionAt(double time) => isDigital ? new Digital(right, strike, time) : new European(right, strike, time);
        }
    }

    [Fact]
    public void The_shifts_greek_is_the_slope_of_the_price()
    {
        var market = Market.OfForward(0.01, 0.02);

        Assert.All<StrikeOption>([Put(-0.005, 5), new Digital(Right.Call, 0.02, 5)], option => AssertSlope(
            Sde.Cev(0.05, 0.5, 0.02).WithGreeks(market, option).Greeks!.Parameters["shift"], change => Sde.Cev(0.05, 0.5, 0.02 + change).Closed(market, option)[0].Price, 0.02, 0.01));
    }

    /// <summary>Against a third-order difference to one side, so that an input may sit at the edge of its range.</summary>
    private static void AssertSlope(double? actual, Func<double, double> price, double size, double scale)
    {
        var step = 2e-5 * size;
        var expected = ((18 * price(step)) - (11 * price(0)) - (9 * price(2 * step)) + (2 * price(3 * step))) / (6 * step);
        Assert.Equal(expected, actual!.Value, 1e-6 * (Math.Abs(expected) + (scale / Math.Abs(size))));
    }
}
