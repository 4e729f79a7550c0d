using AeWeak.Engine.Analytic;
using static AeWeak.Engine.Tests.Analytic.Formulas;

namespace AeWeak.Engine.Tests.Analytic;

public sealed class ImpliedVolatilityTests
{
    private const Outputs Both = Outputs.ImpliedVolatility | Outputs.ImpliedNormalVolatility;

    private static readonly Market Plain = Market.OfForward(100);

    // The prices here and in the next test are from mpmath at 50 digits.
    [Theory]
    [InlineData(100, 1e-12, 3.9894228040143264e-11)]
    [InlineData(100.0000001, 1e-9, 8.331548012774517e-09)]
    [InlineData(101, 0.001, 1.2448695951642834e-25)]
    [InlineData(50, 0.02, 7.048795924980411e-265)]
    [InlineData(130, 0.25, 2.1486398039328143)]
    [InlineData(1e6, 3, 3.382134714693415)]
    [InlineData(1e-9, 9, 9.41136874975129e-10)]
    [InlineData(100, 4, 95.44997361036415)]
    public void Blacks_volatility_has_full_precision(double strike, double volatility, double price) =>
        Assert.Equal(1, ImpliedVolatility.Of(Plain, OutOfTheMoney(100, strike), price).Black!.Value / volatility, 1e-15);

    [Theory]
    [InlineData(0.01, 0.01, 0.007, 0.002792595962810029)]
    [InlineData(-0.003, 0.02, 0.004, 2.93976170308586e-12)]
    [InlineData(100, 170, 2, 6.417608965204954e-270)]
    [InlineData(100, 99.999, 30, 11.967768418692016)]
    public void Bacheliers_volatility_has_full_precision(double forward, double strike, double volatility, double price) =>
        Assert.Equal(1, ImpliedVolatility.Of(Market.OfForward(forward), OutOfTheMoney(forward, strike), price).Normal!.Value / volatility, 1e-15);

    [Fact]
    public void Volatilities_survive_a_round_trip_from_the_deepest_wing_to_the_ceiling()
    {
        var random = new Random(5);
        for (var draw = 0; draw < 20_000; draw++)
        {
            var (deviation, depth) = (random.LogBetween(1e-10, 6), random.OneOf(0, 1, 5, 30) * random.Between(-1, 1));
            var (strike, normalStrike) = (Math.Exp(depth * deviation), 1 + (depth * deviation));

            Assert.Equal(1, BlackFormula.ImpliedDeviation(1, strike, BlackFormula.TimeValue(1, strike, deviation)) / deviation, deviation < 3 ? 3e-15 : 2e-14);
            Assert.Equal(1, BachelierFormula.ImpliedDeviation(1, normalStrike, BachelierFormula.TimeValue(1, normalStrike, deviation)) / deviation, 3e-15);
        }
    }

    [Fact]
    public void The_markets_rates_and_shift_apply()
    {
        var forward = -0.01 * Math.Exp(0.08);
        var price = Math.Exp(-0.1) * Exact.LognormalCall(forward + 0.03, 0.25 * Math.Sqrt(2), 0.015);
        var implied = ImpliedVolatility.Of(Market.OfSpot(-0.01, 0.05, 0.01, volatilityShift: 0.03), Call(-0.015, 2), price);

        Assert.Equal(0.25, implied.Black!.Value, 1e-14);
        Assert.Equal(price, Math.Exp(-0.1) * Exact.NormalCall(forward, implied.Normal!.Value * Math.Sqrt(2), -0.015), 1e-16);
        Assert.Empty(implied.Warnings);
    }

    [Theory]
    [InlineData(90, 1, 9, "below the discounted intrinsic value, 10", false)]
    [InlineData(89.9, 1, 9, "the price, 9, is below the discounted intrinsic value, 10.1.", false)]
    [InlineData(90, 1, 9.999999999, "the price, 9.999999999, is below the discounted intrinsic value, 10.", false)]
    [InlineData(110, 1, -1e-9, "below the discounted intrinsic value, 0", false)]
    [InlineData(90, 1, 100, "limit at infinite volatility, 100", true)]
    [InlineData(-5, 1, 106, "must be above 0", true)]
    [InlineData(90, 0, 10, "expires now", false)]
    public void Where_none_exists_the_warning_says_why(double strike, double expiry, double price, string words, bool hasNormal)
    {
        var implied = ImpliedVolatility.Of(Plain, Call(strike, expiry), price);

        Assert.Null(implied.Black);
        Assert.Equal(hasNormal, implied.Normal is not null);
        Assert.All(implied.Warnings, warning => Assert.Equal("noImpliedVolatility", warning.Code));
        Assert.Contains(words, implied.Warnings[0].Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(110, 0, 0)]
    [InlineData(90, 10, 2)]
    public void The_intrinsic_value_implies_zero_which_in_the_money_may_be_rounding(double strike, double price, int warnings)
    {
        var implied = ImpliedVolatility.Of(Plain, Call(strike, 1), price);

        Assert.Equal((0, 0), (implied.Black, implied.Normal));
        Assert.Equal(Enumerable.Repeat("impliedVolatilityUncertain", warnings), implied.Warnings.Select(warning => warning.Code));
    }

    [Theory]
    [InlineData(100, false)]
    [InlineData(250, true)]
    public void An_error_that_swamps_vega_earns_a_warning(double strike, bool warns)
    {
        var valuation = new Valuation(Exact.LognormalCall(100, 0.2, strike), 1e-4, new("adaptive"), []);
        var added = ImpliedVolatilities.Add(valuation, Call(strike, 1), Plain, 100, Outputs.ImpliedVolatility);

        Assert.Equal(0.2, added.ImpliedVolatility!.Value, 1e-12);
        Assert.Null(added.ImpliedNormalVolatility);
        Assert.Equal(warns ? ["impliedVolatilityUncertain"] : [], added.Warnings.Select(warning => warning.Code));
    }

    [Fact]
    public void A_digital_has_none()
    {
        var added = ImpliedVolatilities.Add(new Valuation(0.5, 0, new("closedForm"), []), new Digital(Right.Call, 100, 1), Plain, 100, Both);

        Assert.Equal((null, null, "noImpliedVolatility"), (added.ImpliedVolatility, added.ImpliedNormalVolatility, Assert.Single(added.Warnings).Code));
    }

    [Fact]
    public void The_price_change_is_the_lesser_move_of_the_volatility()
    {
        var (black, normal) = (Exact.LognormalCall(100, 0.2, 150), Exact.NormalCall(-1, 2, 3));

        Assert.Equal(black - Exact.LognormalCall(100, 0.19, 150), ImpliedVolatilities.PriceChange(Call(150, 1).Contract, Plain, 100, black, 0.01), 1e-13);
        Assert.Equal(normal - Exact.NormalCall(-1, 1.9, 3), ImpliedVolatilities.PriceChange(Call(3, 1).Contract, Market.OfForward(-1), -1, normal, 0.1), 1e-14);
        Assert.Equal(0, ImpliedVolatilities.PriceChange(Call(90, 1).Contract, Plain, 100, 10, 0.01));
    }

    private static European OutOfTheMoney(double forward, double strike) => strike < forward ? Put(strike, 1) : Call(strike, 1);
}
