using MathNet.Numerics.Distributions;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Tests.Markets;

public class DividendTests
{
    private const double Rate = 0.04;
    private static readonly Market Paying = Market.OfSpot(100, Rate).WithDividends([new(0.5, 5)]);

    [Theory]
    [InlineData(0.25, 1, 5, 100, 1)]
    [InlineData(0.25, 1e-6, 5, 100, 1)]
    [InlineData(0.25, 1e-17, 5, 100, 1)]
    [InlineData(0.25, 1 - 1e-13, 5, 100, 1)]
    [InlineData(0.25, 0.999, 20, 80, 1)]
    [InlineData(0.25, 0.5, 90, 10, 1)]
    [InlineData(0.25, 0.5, 100, 10, 1)]
    [InlineData(0.25, 0.01, 99, 2, 1)]
    [InlineData(0.25, 0.5, 500, 10, 1)]
    [InlineData(0.01, 0.5, 10, 95, 1)]
    [InlineData(0.8, 2, 40, 50, 5)]
    public void A_european_is_the_mean_of_Blacks_formula_after_the_drop(double volatility, double time, double amount, double strike, double expiry)
    {
        var market = Market.OfSpot(100, Rate).WithDividends([new(time, amount)]);

        var results = Pricer.Price(Sde.BlackScholes(volatility), market, [new European(Right.Call, strike, expiry), new European(Right.Put, strike, expiry)], new Auto(1e-3));

        var call = Mean(forward => forward == 0 || time == expiry ? Math.Max(forward - strike, 0) : Exact.LognormalCall(forward, volatility * Math.Sqrt(expiry - time), strike));
        Assert.All(results, result => Assert.Empty(result.Warnings));
        Assert.Equal(call, results[0].Price, results[0].ErrorEstimate!.Value + 1e-6);
        Assert.Equal(call - Mean(forward => forward - strike), results[1].Price, results[1].ErrorEstimate!.Value + 1e-6);

        double Mean(Func<double, double> ofForward) => Math.Exp(-Rate * expiry) * NewtonCotesTrapeziumRule.IntegrateComposite(
            z => Normal.PDF(0, 1, z) * ofForward(Math.Max(SpotBefore(z) - amount, 0) * Math.Exp(Rate * (expiry - time))), -10, 10, 40_000);

        double SpotBefore(double z) => 100 * Math.Exp(((Rate - (volatility * volatility / 2)) * time) + (volatility * Math.Sqrt(time) * z));
    }

    [Fact]
    public void Without_noise_a_call_is_exercised_just_before_the_drop_and_a_put_just_after()
    {
        var prices = Sde.BlackScholes(0).Prices(Paying, new Auto(), new European(Right.Call, 90, 1), new American(Right.Call, 90, 1), new American(Right.Put, 110, 1));

        Assert.Equal(100 - (5 * Math.Exp(-0.02)) - (90 * Math.Exp(-0.04)), prices[0], 1e-8);
        Assert.Equal(100 - (90 * Math.Exp(-0.02)), prices[1], 1e-8);
        Assert.Equal((115 * Math.Exp(-0.02)) - 100, prices[2], 1e-8);
    }

    [Theory]
    [InlineData(0.5000000000000001, 0.5, 100)]
    [InlineData(0.5, 0.5000000000000001, 95)]
    [InlineData(0.001, 0.0010000000000000002, 95)]
    public void A_dividend_a_hair_from_a_fixing_or_an_exercise_is_paid_once(double paid, double date, double seen)
    {
        var market = Market.OfSpot(100).WithDividends([new(paid, 5)]);

        var prices = Sde.BlackScholes(0.01).Prices(market, new Auto(), new Bermudan(Right.Call, 50, 1, [date]), new AsianOption(Right.Call, 50, 1, [date, 1]));

        Assert.Equal(seen - 50, prices[0], 1e-3);
        Assert.Equal(((seen + 95) / 2) - 50, prices[1], 1e-3);
    }

    /// <summary>The value is from QuantLib's finite differences on 1,600 steps and 3,200 nodes.</summary>
    [Theory]
    [InlineData(3e-3)]
    [InlineData(1e-3)]
    public void An_americans_estimate_holds_although_dividends_move_its_kink(double tolerance)
    {
        var market = Market.OfSpot(100, 0.0773, 0.0083).WithDividends([new(0.558, 1.074), new(1.116, 2.484)]);

        var result = Pricer.Price(Sde.BlackScholes(0.4214), market, [new American(Right.Call, 159.56, 1.116)], new Auto(tolerance))[0];

        Assert.Empty(result.Warnings);
        Assert.Equal(5.34279, result.Price, result.ErrorEstimate!.Value + 2e-5);
    }

    [Fact]
    public void An_exercise_a_hair_after_today_is_not_lost() =>
        Assert.Equal(50, Sde.BlackScholes(0.2).Prices(Market.OfSpot(100, Rate), new Auto(), new Bermudan(Right.Put, 150, 1, [1e-13]))[0], 1e-3);

    [Fact]
    public void Two_states_keep_parity_and_the_order_of_exercise_rights()
    {
        Option[] options = [new European(Right.Put, 100, 1), new European(Right.Call, 100, 1), new Bermudan(Right.Call, 100, 1, [0.45]), new American(Right.Call, 100, 1)];

        var prices = Sde.Heston(0.04, 1.5, 0.05, 0.4, -0.6).Prices(Paying, new Auto(0.01), options);

        Assert.Equal(100 - (5 * Math.Exp(-0.02)) - (100 * Math.Exp(-0.04)), prices[1] - prices[0], 0.01);
        Assert.InRange(prices[2], prices[1] + 0.1, prices[3] - 0.05);
    }

    [Fact]
    public void An_option_that_expires_first_keeps_its_closed_form()
    {
        var results = Pricer.Price(Sde.BlackScholes(0.25), Paying, [new European(Right.Call, 90, 0.4), new European(Right.Call, 90, 0.6)]);

        Assert.Equal(["closedForm", "adaptive"], results.Select(result => result.Method.Type));
        Assert.Equal(Math.Exp(-0.016) * Exact.LognormalCall(100 * Math.Exp(0.016), 0.25 * Math.Sqrt(0.4), 90), results[0].Price, 1e-11);
    }

    [Fact]
    public void A_density_holds_the_mass_that_a_dividend_takes_to_zero()
    {
        var density = Pricer.Density(Sde.BlackScholes(0.25), Market.OfSpot(100).WithDividends([new(0.5, 70)]), 1, [0], 1e-3);

        var paidOut = Exact.Phi((Math.Log(0.7) + (0.25 * 0.25 / 4)) / (0.25 * Math.Sqrt(0.5)));
        Assert.Equal(paidOut, density.AbsorbedMass, 1e-3);
        Assert.Equal(paidOut, density.Points[0].Distribution, Math.Min(density.Points[0].DistributionErrorEstimate, 1e-3));
    }
}
