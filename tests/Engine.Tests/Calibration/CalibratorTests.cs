namespace AeWeak.Engine.Tests.Calibration;

/// <summary>The quotes are Black's prices at a volatility of 25%, a rate of 4% and a yield of 1%.</summary>
public class CalibratorTests
{
    private static readonly Market Known = Market.OfSpot(100, 0.04, 0.01);

    private static readonly OptionQuote[] Chain =
    [
        .. from expiry in new[] { 0.5, 1 }
           from strike in new[] { 80.0, 90, 100, 110, 120 }
           from right in new[] { Right.Call, Right.Put }
           select new OptionQuote { Expiry = expiry, Strike = strike, Right = right, Price = Black(right, strike, expiry) },
    ];

    [Fact]
    public void A_fit_finds_the_model_and_accounts_for_every_quote()
    {
        var fit = new Calibrator(ModelFamily.Cev).Fit(Chain, Known);

        Assert.True(fit.HasConverged);
        Assert.Equal(["sigma", "beta"], fit.Parameters.Keys);
        Assert.Equal(1, fit.Parameters["beta"], 1e-4);
        Assert.Equal(0.25, fit.Parameters["sigma"], 1e-4);
        Assert.All(fit.Quotes, quote => Assert.Equal(Chain[quote.Index].Price!.Value, quote.ModelPrice, 1e-4));
        Assert.All(fit.SetAside, quote => Assert.Equal("inTheMoney", quote.Code));
        Assert.Equal(Enumerable.Range(0, 20), fit.Quotes.Select(quote => quote.Index).Concat(fit.SetAside.Select(quote => quote.Index)).Order());
    }

    [Fact]
    public void Parity_gives_a_market_that_is_left_out()
    {
        var fit = new Calibrator(ModelFamily.BlackScholes).Fit(Chain);

        Assert.Empty(fit.Warnings);
        Assert.Equal(Black(Right.Put, 95, 0.75), Pricer.Price(fit.Model, fit.Market, [new European(Right.Put, 95, 0.75)])[0].Price, 1e-6);
    }

    [Fact]
    public void A_given_market_is_used_as_it_stands_and_doubted_if_parity_disagrees()
    {
        var curved = Market.OfSpot(100).WithRateCurve([new(0.5, 0.02), new(1, 0.09)]).WithDividendCurve([new(0.5, 0), new(1, 0.02)]);

        var fit = new Calibrator(ModelFamily.BlackScholes).Fit(Chain, curved);

        Assert.Equal(100 * Math.Exp(0.07), fit.Market.Forward(100, 1), 1e-10);
        Assert.Contains(fit.Warnings, warning => warning.Code == "forwardMismatch");
    }

    [Fact]
    public void Weights_decide_between_quotes_that_disagree()
    {
        OptionQuote[] quotes =
        [
            new() { Expiry = 1, StrikeOffset = -5, ImpliedNormalVolatility = 20, Weight = 3 },
            new() { Expiry = 1, StrikeOffset = 5, ImpliedNormalVolatility = 24 },
        ];

        var fit = new Calibrator(ModelFamily.Bachelier).Fit(quotes, Market.OfForward(100));

        Assert.True(fit.UsesNormalVolatility);
        Assert.Equal(21, fit.Parameters["sigma"], 1e-4);
        Assert.Equal(-3, fit.Quotes[1].Residual, 1e-4);
        Assert.Equal(Math.Sqrt(5), fit.RootMeanSquare, 1e-4);
        Assert.Equal(Math.Sqrt(3), fit.WeightedRootMeanSquare, 1e-4);
    }

    [Fact]
    public void Fixed_values_and_bounds_hold_and_leave_their_family_as_it_was()
    {
        var family = ModelFamily.Cev.WithFixed("beta", 1).WithStart("sigma", 0.9);

        var bounded = new Calibrator(family.WithBounds("sigma", double.NegativeInfinity, 0.2)).Fit(Chain, Known);

        Assert.Equal((0.2, 1), (bounded.Parameters["sigma"], bounded.Parameters["beta"]));
        Assert.Contains(bounded.Warnings, warning => warning.Code == "atBound");
        Assert.Equal(0.25, new Calibrator(family).Fit(Chain, Known).Parameters["sigma"], 1e-6);
    }

    [Fact]
    public void A_typed_model_has_the_names_in_its_expressions_fitted()
    {
        var family = ModelFamily.Of(new([new("S", "(r - q) * S", ["sqrt(variance) * S"])]));

        Assert.Equal(0.0625, new Calibrator(family).Fit(Chain, Known).Parameters["variance"], 2e-5);
    }

    [Fact]
    public void Bad_input_is_named()
    {
        var calibrator = new Calibrator(ModelFamily.Heston);

        Assert.Equal(["parameter"], PathsOf(() => ModelFamily.Heston.WithFixed("sigma", 1)));
        Assert.Equal(["value"], PathsOf(() => ModelFamily.Heston.WithStart("xi", double.NaN)));
        Assert.Equal(["greatest"], PathsOf(() => ModelFamily.Heston.WithBounds("xi", 1, double.NaN)));
        Assert.Equal(["model.rho"], PathsOf(() => new Calibrator(ModelFamily.Sabr.WithFixed("rho", 2))));
        Assert.Equal(["bounds.rho"], PathsOf(() => new Calibrator(ModelFamily.Sabr.WithFixed("rho", 0.5).WithBounds("rho", -1, 0))));
        Assert.Equal(["quotes"], PathsOf(() => calibrator.Fit([], Known)));
        Assert.Equal(["quotes"], PathsOf(() => calibrator.Fit([Chain[0] with { Expiry = 0 }], Known)));
        Assert.Equal(["quotes[0].right", "quotes[1].bid"], PathsOf(() => calibrator.Fit([Chain[0] with { Right = null }, Chain[1] with { Bid = double.NaN }])));
        Assert.Equal(["market.spot"], PathsOf(() => calibrator.Fit([Chain[0]])));
    }

    private static IEnumerable<string> PathsOf(Func<object> call) => Assert.Throws<InvalidInputException>(call).Errors.Select(error => error.Path);

    private static double Black(Right right, double strike, double expiry)
    {
        var forward = 100 * Math.Exp(0.03 * expiry);
        var call = Exact.LognormalCall(forward, 0.25 * Math.Sqrt(expiry), strike);
        return Math.Exp(-0.04 * expiry) * (right == Right.Call ? call : call - forward + strike);
    }
}
