using AeWeak.Engine.Analytic;
using static AeWeak.Engine.Tests.Analytic.Formulas;

namespace AeWeak.Engine.Tests.Analytic;

public sealed class ClosedFormLimitTests
{
    private static readonly Market Carried = Market.OfSpot(100, 0.05, 0.01);
    private static readonly double Forward = 100 * Math.Exp(0.08), Discount = Math.Exp(-0.1);

    [Fact]
    public void Lognormal_limits_give_black_and_scholes()
    {
        Sde[] models = [Sde.BlackScholes(0.2), Sde.Cev(0.2, 1), Sde.Cev(0.2, 1 - 1e-16), Sde.Heston(0.04, 0, 0.3, 0, -0.5), Sde.Heston(0.04, 3, 0.04, 1e-200, 1)];

        Assert.All(models, model => Assert.Equal(Discount * Exact.LognormalCall(Forward, 0.2 * Math.Sqrt(2), 110), model.Closed(Carried, Call(110, 2))[0].Price, 1e-12));
    }

    [Fact]
    public void Bachelier_compounds_its_noise_with_the_drift() => Assert.Equal(
        Discount * Exact.NormalCall(Forward, 20 * Math.Sqrt((Math.Exp(0.16) - 1) / 0.08), -5), Sde.Bachelier(20).Closed(Carried, Call(-5, 2))[0].Price, 1e-12);

    [Fact]
    public void Cev_at_beta_zero_is_a_brownian_motion_less_its_reflection()
    {
        var valuations = Sde.Cev(40, 0, shift: 50).Closed(Market.OfForward(10), Call(20, 4), new Digital(Right.Put, -50, 4), new Digital(Right.Put, -50.001, 4));

        Assert.Equal(Exact.NormalCall(60, 80, 70) - Exact.NormalCall(-60, 80, 70), valuations[0].Price, 1e-12);
        Assert.Equal(2 * Exact.Phi(-60.0 / 80), valuations[1].Price, 1e-14);
        Assert.Equal(0, valuations[2].Price);
    }

    [Fact]
    public void No_volatility_gives_the_payoff_at_the_forward()
    {
        Sde[] models = [Sde.BlackScholes(0), Sde.Bachelier(0), Sde.Cev(0, 0.5), Sde.Heston(0, 0, 0.04, 0.5, -0.5)];

        Assert.All(models, model =>
        {
            Assert.Equal(Discount * (Forward - 90), model.Closed(Carried, Call(90, 2))[0].Price, 1e-13);
            Assert.Equal(Math.Exp(-0.02), model.WithGreeks(Carried, Call(90, 2)).Greeks!.Delta!.Value, 1e-14);
            Assert.Equal([0, 1], model.Closed(Market.OfForward(100), new Digital(Right.Call, 100, 2), new Digital(Right.Put, 100, 2)).Select(valuation => valuation.Price));
            Assert.Contains(model.WithGreeks(Market.OfForward(100), Call(100, 2)).Warnings, warning => warning.Code == "greekUndefined");
        });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(-10)]
    public void A_call_struck_at_or_below_the_bound_is_a_forward(double strike)
    {
        Sde[] models = [Sde.BlackScholes(0.3), Sde.Cev(80, 0), Sde.Cev(8, 0.5), Sde.Heston(0.04, 1, 0.04, 0.5, -0.5)];

        Assert.All(models, model =>
        {
            var valuations = model.Closed(Carried, Call(strike, 2), Put(strike, 2));
            Assert.Equal(Discount * (Forward - strike), valuations[0].Price, 1e-13);
            Assert.Equal(0, valuations[1].Price);
        });
    }

    [Fact]
    public void A_spot_on_the_bound_stays_there()
    {
        Sde[] models = [Sde.BlackScholes(0.3), Sde.Cev(8, 0), Sde.Cev(8, 0.5), Sde.Cev(0.3, 0.999), Sde.Heston(0.04, 1, 0.04, 0.5, -0.5)];

        Assert.All(models, model => Assert.Equal(
            [0, 5, 1, 0], model.Closed(Market.OfSpot(0), Call(5, 2), Put(5, 2), new Digital(Right.Put, 0, 2), new Digital(Right.Call, 5, 2)).Select(valuation => valuation.Price)));
    }

    [Fact]
    public void An_integral_that_cannot_converge_says_so()
    {
        // With ρ = 1, ξ = 2κ and θ = 0, the variance dies with some probability, and S then ends at exactly this strike.
        var valuation = Sde.Heston(0.04, 0.5, 0, 1, 1).Closed(Market.OfSpot(100), new Digital(Right.Call, 100 * Math.Exp(-0.04), 2))[0];

        Assert.InRange(valuation.ErrorEstimate!.Value, 0.5, 1.1);
        Assert.Equal("toleranceNotMet", Assert.Single(valuation.Warnings).Code);
    }

    [Fact]
    public void Only_exact_formulas_are_offered()
    {
        var shifted = Sde.Cev(2, 0.5, shift: 10);

        Assert.Null(WhyNot(shifted, Market.OfForward(100, 0.03), greeks: true));
        Assert.Null(WhyNot(shifted, Market.OfSpot(100, 0.03, 0.03)));
        Assert.Contains("rho", WhyNot(shifted, Market.OfSpot(100, 0.03, 0.03), greeks: true), StringComparison.Ordinal);
        Assert.Contains("rate equals the yield", WhyNot(shifted, Carried), StringComparison.Ordinal);
        Assert.Contains("sabr", WhyNot(Sde.Sabr(0.2, 1, 0.3, 0), Carried), StringComparison.Ordinal);
        Assert.Contains("custom", WhyNot(Typed.One("0", "1"), Carried), StringComparison.Ordinal);
        Assert.Equal(["sigma", "beta"], Sde.Cev(2, 0.5).WithGreeks(Carried, Call(100, 1)).Greeks!.Parameters.Keys);

        static string? WhyNot(Sde model, Market market, bool greeks = false) => new ClosedForms(new(model, market, greeks, default)).WhyNot(Call(100, 1).Contract)?.Reason;
    }
}
