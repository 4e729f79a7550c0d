using static AeWeak.Engine.Tests.Analytic.Formulas;

namespace AeWeak.Engine.Tests.Analytic;

public sealed class HaganTests
{
    [Fact]
    public void Prices_match_the_reference()
    {
        ReferenceCase[] cases = [.. ReferenceCase.Strips("sabr").Values.SelectMany(strip => strip).Where(one => one.Line["hagan"] is not null)];

        Assert.NotEmpty(cases);
        Assert.All(cases, one =>
        {
            var valuation = Price(one.Model, one.Market, (StrikeOption)one.Option);
            Assert.Equal(1, valuation.Price / (double)one.Line["hagan"]!, 1e-9);
            Assert.Null(valuation.ErrorEstimate);
        });
    }

    [Fact]
    public void The_normal_formula_is_near_the_true_price_on_either_side_of_zero()
    {
        ReferenceCase[] cases = [.. ReferenceCase.Strips("sabr").Values.SelectMany(strip => strip).Where(one => one.Model.Parameters[1] == 0 && one.Option.Expiry <= 2)];

        Assert.Contains(cases, one => one.Market.Spot < 0);
        Assert.All(cases, one => Assert.Equal(one.Price, Price(one.Model, one.Market, (StrikeOption)one.Option).Price, 2e-3 * (double)one.Line["scale"]!));
    }

    [Fact]
    public void With_no_vol_of_vol_a_drifting_spot_gives_the_one_state_models()
    {
        var (market, option) = (Market.OfSpot(100, 0.08, 0.01), Call(115, 2));
        var (lognormal, expected) = (Price(Sde.Sabr(0.2, 1, 0, 0), market, option, greeks: true).Greeks!, Sde.BlackScholes(0.2).WithGreeks(market, option).Greeks!);

        Assert.Equal(Sde.Bachelier(20).Closed(market, option)[0].Price, Price(Sde.Sabr(20, 0, 0, 0), market, option).Price, 1e-12);
        Assert.All(
            [lognormal.Delta / expected.Delta, lognormal.Gamma / expected.Gamma, lognormal.Theta / expected.Theta, lognormal.Rho / expected.Rho, lognormal.Vega / expected.Vega],
            ratio => Assert.Equal(1, ratio!.Value, 1e-5));
    }

    [Fact]
    public void A_drift_enters_through_the_forward_and_the_mean_square_of_its_alpha() => Assert.Equal(
        Price(Sde.Sabr(2 * Math.Sqrt((Math.Exp(0.14) - 1) / 0.14), 0.5, 0.4, -0.3), Market.OfForward(100 * Math.Exp(0.14), 0.08), Call(115, 2)).Price,
        Price(Sde.Sabr(2, 0.5, 0.4, -0.3), Market.OfSpot(100, 0.08, 0.01), Call(115, 2)).Price,
        1e-12);

    [Fact]
    public void A_digital_is_the_slope_by_the_strike_and_the_warning_follows_the_prices_own_shape()
    {
        var (random, market, warned) = (new Random(4), Market.OfForward(0.03), 0);
        for (var draw = 0; draw < 300; draw++)
        {
            var beta = random.OneOf(0, 0.3, 0.7, 1);
            var model = Sde.Sabr(0.3 * Math.Pow(0.03, 1 - beta), beta, random.Between(0.1, 0.8), random.Between(-0.7, 0.7));
            var (strike, expiry) = (random.OneOf(0.03, random.LogBetween(0.002, 0.06)), random.Between(3, 20));
            var gap = 1e-4 * strike;
            var (low, middle, high) = (Price(model, market, Put(strike - gap, expiry)).Price, Price(model, market, Put(strike, expiry)), Price(model, market, Put(strike + gap, expiry)).Price);
            var slope = (high - low) / (2 * gap);

            Assert.Equal(Math.Clamp(slope, 0, 1), Price(model, market, new Digital(Right.Put, strike, expiry)).Price, 1e-7);
            Assert.Equal(slope is < 0 or > 1 || low + high < 2 * middle.Price, middle.Warnings.Any(warning => warning.Code == "haganArbitrage"));
            warned += middle.Warnings.Count;
        }

        Assert.InRange(warned, 10, 200);
    }

    [Fact]
    public void A_negative_volatility_gives_the_intrinsic_value_and_a_warning()
    {
        var valuation = Price(Sde.Sabr(0.5, 1, 2, -0.95), Market.OfForward(100), Call(90, 10));

        Assert.Equal(10, valuation.Price);
        Assert.Contains("volatility is negative", Assert.Single(valuation.Warnings).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, 80)]
    [InlineData(1, 120)]
    [InlineData(-1, 80)]
    [InlineData(-1, 120)]
    public void Perfect_correlation_is_the_limit(double rho, double strike) => Assert.Equal(
        Price(Sde.Sabr(0.3, 1, 0.4, rho * (1 - 1e-10)), Market.OfForward(100), Call(strike, 1)).Price,
        Price(Sde.Sabr(0.3, 1, 0.4, rho), Market.OfForward(100), Call(strike, 1)).Price,
        1e-8);

    [Fact]
    public void Other_models_are_refused() =>
        Assert.Equal("method.type", Assert.Throws<InvalidInputException>(() => Price(Sde.Cev(2, 0.5), Market.OfSpot(100), Call(100, 1))).Errors.Single().Path);

    private static Valuation Price(Sde model, Market market, StrikeOption option, bool greeks = false) =>
        Pricer.Price(model, market, [option], new Hagan(), greeks ? Outputs.Greeks : Outputs.None)[0];
}
