namespace AeWeak.Engine.Tests.Calibration;

public class SabrFitTests
{
    /// <summary>Three reference prices settle three parameters, and the two kinds of price give different ones.</summary>
    [Theory]
    [InlineData("sabr-fx-1y", true)]
    [InlineData("sabr-fx-1y", false)]
    [InlineData("sabr-shifted-T5", true)]
    [InlineData("sabr-shifted-T5", false)]
    [InlineData("sabr-b05-T1", false)]
    [InlineData("sabr-equity-b07-T2", false)]
    public void Parameters_come_back_from_reference_prices(string name, bool byHagan)
    {
        var cases = ReferenceCase.Strips("sabr").Single(strip => strip.Key.StartsWith($"{name}-K", StringComparison.Ordinal)).Value;
        var truth = cases[0].Line["model"]!;
        var family = ModelFamily.Sabr.WithFixed("beta", (double)truth["beta"]!).WithFixed("shift", ReferenceCase.Number(truth, "shift"));
        OptionQuote[] quotes = [.. cases.Select(one => new OptionQuote
        {
            Expiry = one.Option.Expiry,
            Strike = ((European)one.Option).Strike,
            Right = ((European)one.Option).Right,
            Price = byHagan ? ReferenceCase.Number(one.Line, "hagan") : one.Price,
        })];

        var fit = new Calibrator(family) { Method = byHagan ? new Hagan() : null }.Fit(quotes, cases[0].Market);

        Assert.True(fit.HasConverged);
        Assert.All(["alpha", "nu", "rho"], key => Assert.Equal(1, fit.Parameters[key] / (double)truth[key]!, byHagan ? 1e-6 : 3e-3));
    }

    /// <summary>No SABR has this smile, so the Jacobian decides where the search ends.</summary>
    [Fact]
    public void A_search_on_the_formulas_jacobian_ends_at_the_minimum_of_the_true_misfit()
    {
        var (market, strikes, volatilities) = (Market.OfForward(100), new[] { 70.0, 85, 100, 115, 135 }, new[] { 0.29, 0.235, 0.2, 0.197, 0.2 });
        OptionQuote[] quotes = [.. strikes.Zip(volatilities, (strike, quoted) => new OptionQuote { Expiry = 1, Strike = strike, ImpliedVolatility = quoted })];

        var fit = new Calibrator(ModelFamily.Sabr.WithFixed("beta", 0.5)).Fit(quotes, market);

        double[] found = [fit.Parameters["alpha"], fit.Parameters["nu"], fit.Parameters["rho"]];
        var least = Squares(found);
        Assert.All(Enumerable.Range(0, 6), k => Assert.InRange(least, 0, Squares([.. found.Select((value, i) => i == k / 2 ? value * (0.99 + (k % 2 * 0.02)) : value)])));

        double Squares(double[] p) => Pricer.Price(
                Sde.Sabr(p[0], 0.5, p[1], p[2]), market, [.. strikes.Select(strike => new European(Right.Call, strike, 1))], new Adaptive(2e-5), Outputs.ImpliedVolatility)
            .Zip(volatilities, (result, quoted) => Math.Pow(result.ImpliedVolatility!.Value - quoted, 2)).Sum();
    }

    [Fact]
    public void Hagans_formula_fits_no_other_model()
    {
        OptionQuote[] quotes = [new() { Expiry = 1, Strike = 100, ImpliedVolatility = 0.2 }];

        var refusal = Assert.Throws<InvalidInputException>(() => new Calibrator(ModelFamily.Heston) { Method = new Hagan() }.Fit(quotes, Market.OfSpot(100)));

        Assert.Equal(("method", "Hagan's formula takes the model sabr, but the model is heston."), (refusal.Errors[0].Path, refusal.Errors[0].Message));
    }
}
