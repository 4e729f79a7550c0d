namespace AeWeak.Engine.Tests.Pricing;

public class AdaptiveTests
{
    private static readonly Dictionary<string, (string File, ReferenceCase[] Strip)> Reference = new[] { "cev", "heston", "sabr", "custom", "edges" }
        .SelectMany(file => ReferenceCase.Strips(file).Where(strip => strip.Value[0].Tier != "many").Select(strip => (strip.Key, (file, strip.Value)))).ToDictionary();

    public static TheoryData<string> ReferenceStrips => [.. Reference.Keys];

    public static TheoryData<string> Awkward => [.. AwkwardModels.All.Keys];

    [Theory]
    [MemberData(nameof(ReferenceStrips))]
    public void Meets_the_tolerance_with_an_estimate_that_holds(string id)
    {
        var (file, strip) = Reference[id];
        var tolerance = strip[0].Scale * (file, strip[0].Tier) switch
        {
            ("custom" or "edges", "regular") or ("cev", not "regular") => 1e-5,
            (_, "regular") => 1e-6,
            (_, "hard") => 1e-4,
            _ => 1e-3,
        };

        Option[] options = [.. strip.Select(one => one.Option)];
        var results = Pricer.Price(strip[0].Model, strip[0].Market, options, new Adaptive(tolerance));

        // The grid stands behind the transform, so it must be right on the same cases.
        var onGrid = results.Any(result => result.Method.Frequencies is not null) ? Schemes.OnGrid(strip[0].Model, strip[0].Market, options, tolerance) : [];
        foreach (var (one, result) in strip.Zip(results).Concat(strip.Zip(onGrid)))
        {
            Assert.Equal("adaptive", result.Method.Type);
            Assert.Equal(one.Price, result.Price, Math.Min(tolerance, result.ErrorEstimate!.Value) + one.Uncertainty);
        }
    }

    [Theory]
    [MemberData(nameof(Awkward))]
    public void An_awkward_model_gets_its_true_price(string name)
    {
        var awkward = AwkwardModels.All[name];

        var result = Pricer.Price(awkward.Model, Market.OfSpot(awkward.Spot, awkward.Rate), [awkward.Option], new Adaptive())[0];

        // The default tolerance is 1e-3 at a spot of 100. At a jump the error follows no rate, so only the estimate may miss it.
        Assert.Equal(awkward.Price, result.Price, 1e-3);
        Accuracy.AssertHolds(awkward.Price, result, limit: name == "jump in the state" ? 0.03 : 1e-3);
        string[] expected = name switch { "martingale defect" or "martingale defect in a window" => ["notMartingale"], "jump in the state" => ["toleranceNotMet"], _ => [] };
        Assert.Equal(expected, result.Warnings.Select(warning => warning.Code));
    }

    [Theory]
    [InlineData(false, 1e-7)]
    [InlineData(true, 1e-2)]
    public void An_unreachable_tolerance_gives_the_best_price_and_says_so(bool heston, double reachable)
    {
        var (model, option) = (heston ? Sde.Heston(0.04, 0.5, 0.04, 1, -0.5) : Sde.Cev(4, 0.5), new European(Right.Call, 100, 10));

        var result = Pricer.Price(model, Market.OfSpot(100), [option], new Adaptive(1e-15))[0];

        Assert.Equal("toleranceNotMet", Assert.Single(result.Warnings).Code);
        Assert.InRange(result.ErrorEstimate!.Value, 1e-15, reachable);
        Assert.Equal(model.Prices(Market.OfSpot(100), new ClosedForm(), option)[0], result.Price, result.ErrorEstimate.Value);
    }

    [Fact]
    public void A_volatility_tolerance_holds_in_the_wings()
    {
        var (model, market) = (Sde.Heston(0.04, 2, 0.05, 0.4, -0.6), Market.OfSpot(100, 0.03));
        Option[] options = [new European(Right.Put, 45, 0.5), new European(Right.Call, 100, 0.5), new European(Right.Call, 160, 0.5)];

        var found = Pricer.Price(model, market, options, new Adaptive(volatilityTolerance: 1e-4), Outputs.ImpliedVolatility);

        foreach (var (result, exact) in found.Zip(Pricer.Price(model, market, options, new ClosedForm(), Outputs.ImpliedVolatility)))
        {
            Assert.Empty(result.Warnings);
            Assert.Equal(exact.ImpliedVolatility!.Value, result.ImpliedVolatility!.Value, 1e-4);
        }
    }

    [Theory]
    [InlineData(0.6, true)]
    [InlineData(-0.6, false)]
    public void Lognormal_sabr_has_a_martingale_defect_exactly_when_its_correlation_is_positive(double rho, bool hasDefect)
    {
        var results = Pricer.Price(Sde.Sabr(0.4, 1, 1, rho), Market.OfForward(100), [new European(Right.Call, 120, 2), new European(Right.Put, 120, 2)], new Adaptive(0.01));

        Assert.Equal(hasDefect, results[0].Warnings.Any(warning => warning.Code == "notMartingale"));
        Assert.Equal(hasDefect ? 100 * ChanceOfNoExplosion(0.4, rho, 2) : 100, results[0].Price - results[1].Price + 120, hasDefect ? 0.4 : 1e-9);
    }

    [Theory]
    [InlineData("S * exp(v)", "-0.5", "1", -0.916290731874155)]
    [InlineData("S / v", "v", "-v", 2.5)]
    public void A_martingale_defect_is_found_however_the_volatility_is_typed(string noise, string drift, string ownNoise, double start)
    {
        var (market, forward) = (Market.OfForward(100), new European(Right.Call, 0, 2));

        var typed = Pricer.Price(Sde.Parse(Typed.Two(("0", noise), (drift, ownNoise), start, 0.6)), market, [forward], new Adaptive(0.01))[0];

        Assert.Equal("notMartingale", Assert.Single(typed.Warnings).Code);
        Assert.Equal(Sde.Sabr(0.4, 1, 1, 0.6).Prices(market, new Adaptive(0.01), forward)[0], typed.Price, 0.02);
    }

    /// <summary>The mirror image of the inverse Bessel process.</summary>
    [Fact]
    public void A_martingale_defect_with_no_floor_is_reported_and_covered()
    {
        var result = Pricer.Price(Typed.One("0", "0.01 * (200 - S)^2"), Market.OfSpot(100), [new European(Right.Put, 200, 1)])[0];

        Assert.Contains(result.Warnings, warning => warning.Code == "notMartingale");

        // The grid keeps the martingale defect, so the price lies between the true one and that of a martingale.
        var exact = 100 * ((2 * Exact.Phi(1)) - 1);
        Assert.InRange(result.Price, exact - 1e-3, 100 + 1e-3);
        Accuracy.AssertHolds(exact, result, limit: 3 * (100 - exact));
    }

    [Fact]
    public void A_coefficient_with_no_value_where_paths_go_is_reported()
    {
        var model = Sde.Parse(Typed.Two(("0", "sqrt(v) * S"), ("0.04 - v", "0.05"), 0.04, -0.5));

        Assert.Contains(Pricer.Price(model, Market.OfSpot(100), [new European(Right.Call, 100, 1)], new Adaptive(0.1))[0].Warnings, warning => warning.Code == "modelUndefined");
    }

    [Fact]
    public void Auto_takes_a_closed_form_only_where_there_is_one()
    {
        Option[] options = [new European(Right.Call, 100, 1), new PayoffOption("max(S - 100, 0)", 1)];

        var results = Pricer.Price(Sde.Cev(2, 0.5), Market.OfSpot(100, 0.02), options);

        Assert.Equal(["closedForm", "adaptive"], results.Select(result => result.Method.Type));
        Accuracy.AssertHolds(results[0].Price, results[1], limit: 1e-3);
        Assert.Equal("adaptive", Pricer.Price(Sde.Cev(2, 0.5, 10), Market.OfSpot(100, 0.02), options)[0].Method.Type);
    }

    /// <summary>
    /// With the spot as numeraire and ν = 1, the inverse volatility is linear, and explodes once ρα ∫ exp(W − t/2) dt passes 1.
    /// This simulates that integral, to a standard error of about 0.001.
    /// </summary>
    private static double ChanceOfNoExplosion(double alpha, double rho, double expiry)
    {
        const int steps = 100, paths = 100_000;
        var (random, length) = (new Random(3), expiry / steps);
        return Enumerable.Range(0, paths).Average(_ =>
        {
            double level = 1, integral = 0;
            for (var step = 0; step < steps; step++)
            {
                var next = level * Math.Exp(MathNet.Numerics.Distributions.Normal.Sample(random, -length / 2, Math.Sqrt(length)));
                (integral, level) = (integral + (length * (level + next) / 2), next);
            }

            return rho * alpha * integral < 1 ? 1 : 0;
        });
    }
}
