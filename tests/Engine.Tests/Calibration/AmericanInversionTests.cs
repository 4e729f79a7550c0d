using AeWeak.Engine.Pricing;

namespace AeWeak.Engine.Tests.Calibration;

public sealed class AmericanInversionTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.8)]
    public void A_chain_takes_under_three_prices_for_each_volatility(double dividend)
    {
        var market = Market.OfSpot(100, 0.05, 0.02);
        market = dividend > 0 ? market.WithDividends([new(0.1, dividend), new(0.35, dividend), new(0.6, dividend), new(0.85, dividend)]) : market;
        var chain = (from expiry in (double[])[0.05, 0.3, 1]
                     from distance in (double[])[-2, -1.2, -0.5, 0, 0.4, 0.8]
                     from right in (Right[])[Right.Call, Right.Put]
                     select new European(right, 100 * Math.Exp(0.3 * distance * Math.Sqrt(expiry)), expiry)).ToArray();
        var prices = Pricer.Price(Sde.BlackScholes(0.3), market, [.. chain.Select(one => new American(one.Right, one.Strike, one.Expiry))], new Auto(1e-4));
        var inversion = new AmericanInversion(AmericanInversion.Work, default);

        Assert.All(chain.Zip(prices), one => Assert.Equal(0.3, inversion.Invert(market, one.First, one.Second.Price).Volatility!.Value, 1e-4));
        Assert.InRange(inversion.Prices, chain.Length, 3 * chain.Length);
    }

    [Fact]
    public void A_call_that_is_never_exercised_has_the_Europeans_volatility()
    {
        var market = Market.OfSpot(100, 0.05);

        // Black's price at 20%.
        Assert.Equal(0.2, Pricer.ImpliedVolatility(market, new American(Right.Call, 100, 1), 10.450583572185565).Black!.Value, 1e-13);
    }
}
