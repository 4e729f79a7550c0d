namespace AeWeak.Engine.Tests.Sensitivities;

public class GreeksTests
{
    private static readonly Dictionary<string, ReferenceCase> Reference = new[] { "cev", "heston" }
        .SelectMany(file => ReferenceCase.Strips(file).Values).SelectMany(strip => strip).Where(one => one.Line["greeks"] is not null).ToDictionary(one => one.Id);

    public static TheoryData<string> ReferenceCases => [.. Reference.Keys];

    [Theory]
    [MemberData(nameof(ReferenceCases))]
    public void Adaptive_matches_the_reference(string id)
    {
        var (one, expected) = (Reference[id], Reference[id].Line["greeks"]!);

        var greeks = Named(GreeksOf(one.Model, one.Market, one.Option, new Adaptive()));

        foreach (var (name, value) in expected.AsObject().Where(pair => pair.Key != "parameters").Concat(expected["parameters"]!.AsObject().Select(pair => KeyValuePair.Create($"by {pair.Key}", pair.Value))))
            Assert.Equal((double)value!, greeks[name]!.Value, 1e-3 * Math.Abs((double)value!));
    }

    [Theory]
    [InlineData("adaptive", 0.05)]
    [InlineData("adaptive", 2)]
    [InlineData("expansion", 0.02)]
    public void Every_greek_matches_the_closed_form(string method, double expiry)
    {
        (Sde, Market)[] models =
        [
            (Sde.BlackScholes(0.3), Market.OfForward(100, 0.04)),
            (Sde.Bachelier(25), Market.OfSpot(100, 0.04, 0.01)),
            (Sde.Cev(12, 0.3, 20), Market.OfForward(100, 0.04)),
            (Sde.Cev(0.3, 1), Market.OfSpot(100, 0.04)),
            (Sde.Heston(0.09, 1.5, 0.06, 0.3, -0.6), Market.OfSpot(100, 0.04, 0.01)),
            (Sde.Heston(0.09, 1.5, 0.06, method == "adaptive" ? 0 : 0.1, -0.6), Market.OfSpot(100, 0.04)),
        ];
        foreach (var (model, market) in models)
        {
            foreach (var option in new Option[] { new European(Right.Call, 104, expiry), new Digital(Right.Put, 95, expiry) })
                AssertClose(GreeksOf(model, market, option, new ClosedForm()), GreeksOf(model, market, option, method == "adaptive" ? new Adaptive() : new Expansion(6, 2)));
        }
    }

    /// <summary>A payoff that names a parameter, on a model that varies in time. Its price is Black's at a variance of σ²T³/3.</summary>
    [Fact]
    public void A_typed_model_has_a_greek_for_each_parameter()
    {
        var model = Typed.One("(r - q) * S", "sigma * (1 + t) * S", null, ("sigma", 0.2), ("K", 105));

        var greeks = GreeksOf(model, Market.OfSpot(100, 0.03), new PayoffOption("max(S - K, 0)", 1), new Auto());

        Assert.Null(greeks.Vega);
        Assert.Equal(Slope(h => Price(sigma: 0.2 + h)), greeks.Parameters["sigma"]!.Value, 1e-3);
        Assert.Equal(Slope(h => Price(strike: 105 + h)), greeks.Parameters["K"]!.Value, 1e-5);
        Assert.Equal(Slope(h => Price(today: h)), greeks.Theta!.Value, 1e-3);

        static double Slope(Func<double, double> price) => (price(1e-5) - price(-1e-5)) / 2e-5;
        static double Price(double sigma = 0.2, double strike = 105, double today = 0) =>
            Exact.LognormalCall(100, sigma * Math.Sqrt((8 - Math.Pow(1 + today, 3)) / 3), strike * Math.Exp(-0.03 * (1 - today)));
    }

    [Fact]
    public void A_typed_models_second_state_stands_under_its_name()
    {
        var (market, option) = (Market.OfSpot(100, 0.02), new European(Right.Put, 95, 1));
        var typed = GreeksOf(Sde.Parse(Typed.Two(("(r - q) * S", "sqrt(v) * S"), ("0.05 - v", "0.5 * sqrt(v)"), 0.04, -0.7, 0)), market, option, new Auto());
        var exact = GreeksOf(Sde.Heston(0.04, 1, 0.05, 0.5, -0.7), market, option, new ClosedForm());

        Assert.Equal(exact.Parameters["v0"]!.Value, typed.Parameters["v"]!.Value, 0.05);
        Assert.Equal(exact.Delta!.Value - (0.7 * 0.5 / 100 * exact.Parameters["v0"]!.Value), typed.MinimumVarianceDelta!.Value, 2e-4);
    }

    /// <summary>The mean of dS = σS² dW is S (2Φ(1 / (σS√T)) − 1).</summary>
    [Fact]
    public void A_strict_local_martingale_has_the_greeks_of_what_is_left()
    {
        var greeks = GreeksOf(Typed.One("0", "sigma * S^2", null, ("sigma", 0.01)), Market.OfSpot(100), new European(Right.Call, 0, 1), new Adaptive());

        Assert.Equal((Mean(100.01) - Mean(99.99)) / 0.02, greeks.Delta!.Value, 1e-4);
        Assert.Equal((Mean(100.01) - (2 * Mean(100)) + Mean(99.99)) / 1e-4, greeks.Gamma!.Value, 1e-5);
        Assert.Equal((Mean(100, 0.010001) - Mean(100, 0.009999)) / 2e-6, greeks.Parameters["sigma"]!.Value, 1.0);

        static double Mean(double spot, double sigma = 0.01) => spot * ((2 * Exact.Phi(1 / (sigma * spot))) - 1);
    }

    [Fact]
    public void Gamma_is_smooth_in_the_spot()
    {
        double[] gammas = [.. Enumerable.Range(0, 30).Select(k => GreeksOf(Sde.Sabr(2.5, 0.5, 0.4, -0.3), Market.OfSpot(97 + (0.2 * k)), new European(Right.Call, 100, 2), new Adaptive()).Gamma!.Value)];

        // Hagan's approximation fixes the level, as a gamma of zero would be smooth too.
        var approximate = GreeksOf(Sde.Sabr(2.5, 0.5, 0.4, -0.3), Market.OfSpot(97), new European(Right.Call, 100, 2), new Hagan()).Gamma!.Value;
        Assert.Equal(approximate, gammas[0], 0.02 * approximate);
        for (var k = 2; k < gammas.Length; k++)
            Assert.Equal(gammas[k - 1], (gammas[k] + gammas[k - 2]) / 2, 2e-4 * gammas[k]);
    }

    [Fact]
    public void A_derivative_that_does_not_exist_is_null_with_a_warning()
    {
        var normal = Pricer.Price(Sde.Sabr(0.007, 0, 0.5, 0.2), Market.OfForward(0.002), [new European(Right.Call, 0, 2)], outputs: Outputs.Greeks)[0];
        var expiring = Pricer.Price(Sde.BlackScholes(0.2), Market.OfSpot(100), [new European(Right.Call, 100, 0), new European(Right.Put, 110, 0)], outputs: Outputs.Greeks);

        Assert.Null(GreeksOf(Typed.One("0", "20 + 20 * step(t - p)", null, ("p", 0.5)), Market.OfSpot(100), new European(Right.Call, 100, 1), new Auto()).Parameters["p"]);
        Assert.Null(GreeksOf(Sde.Heston(0, 1, 0, 0.3, 0), Market.OfSpot(100), new European(Right.Call, 110, 1), new Adaptive()).Parameters["v0"]);
        Assert.Null(normal.Greeks!.Parameters["beta"]);
        Assert.NotNull(normal.Greeks.Vega);
        Assert.Contains("beta", Assert.Single(normal.Warnings, warning => warning.Code == "greekUndefined").Message);
        Assert.Null(expiring[0].Greeks!.Delta);
        Assert.Equal(-1, expiring[1].Greeks!.Delta!.Value, 1e-9);
        Assert.Empty(expiring[1].Warnings);
    }

    private static Greeks GreeksOf(Sde model, Market market, Option option, PricingMethod method) => Pricer.Price(model, market, [option], method, Outputs.Greeks)[0].Greeks!;

    private static Dictionary<string, double?> Named(Greeks greeks) => new(greeks.Parameters.Select(pair => KeyValuePair.Create($"by {pair.Key}", pair.Value)))
    {
        ["delta"] = greeks.Delta,
        ["gamma"] = greeks.Gamma,
        ["minimumVarianceDelta"] = greeks.MinimumVarianceDelta,
        ["theta"] = greeks.Theta,
        ["rho"] = greeks.Rho,
        ["vega"] = greeks.Vega,
    };

    private static void AssertClose(Greeks expected, Greeks actual)
    {
        var found = Named(actual);
        Assert.Equal(Named(expected).Keys, found.Keys);
        foreach (var (name, value) in Named(expected))
            Assert.True(Math.Abs(found[name]!.Value - value!.Value) <= (1e-3 * Math.Abs(value.Value)) + 1e-6, $"{name} is {found[name]}, not {value}");
    }
}
