using AeWeak.Engine.Fourier;
using AeWeak.Engine.Products;
using AeWeak.Engine.Tests.Pricing.References;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Tests.Fourier;

public class FourierTests
{
    private const string Carry = "(r - q) * S";

    private static readonly Dictionary<string, Market> Markets = new()
    {
        ["flat"] = Market.OfSpot(100, 0.03, 0.01),
        ["no rates"] = Market.OfSpot(100),
        ["forward"] = Market.OfForward(100).WithRateCurve([new(0.5, 0.02), new(2, 0.04)]),
        ["curve"] = Market.OfSpot(100, 0, 0.01).WithRateCurve([new(0.1, 0.03), new(0.5, 0.033), new(2, 0.036)]),
        ["forward curve"] = Market.OfSpot(100, 0.02).WithForwardCurve([new(0.5, 101), new(2, 104.5)]),
    };

    private static readonly Dictionary<string, SdeDefinition> TypedModels = new()
    {
        ["Schöbel-Zhu"] = Typed.Two((Carry, "v * S"), ("2 * (0.2 - v)", "0.25"), 0.25, -0.6),
        ["exponential Ornstein-Uhlenbeck"] = Typed.Two((Carry, "exp(v) * S"), ("-1.6 - v", "0.6"), -1.5, -0.5),
        ["GARCH"] = Typed.Two((Carry, "sqrt(v) * S"), ("3 * (0.05 - v)", "1.2 * v"), 0.03, -0.7, 0),
        ["three halves"] = Typed.Two((Carry, "sqrt(v) * S"), ("20 * v * (0.06 - v)", "5 * v^1.5"), 0.05, -0.7, 0),
        ["variance from zero"] = Typed.Two((Carry, "sqrt(v) * S"), ("0.1 - v", "0.5 * sqrt(v)"), 0, -0.5, 0),
        ["variance in the drift"] = Typed.Two(("(r - 2 * v) * S", "sqrt(v) * S"), ("0.04 - v", "0.4 * sqrt(v)"), 0.04, -0.5, 0),
        ["a volatility that all but follows its drift"] = Typed.Two((Carry, "v * S"), ("1.2 * v", "0.001 * v"), 0.2, -0.5),
        ["random growth"] = Typed.Two(("v * S", "0.2 * S"), ("0.5 * (0.02 - v)", "0.1"), 0.05, 0.4),
        ["root of the spot"] = Typed.Two((Carry, "v * S"), ("0", "0.7 * v"), 0.4, -0.5) with { Underlying = "10 * sqrt(S)" },
        ["normal with a square-root variance"] = Typed.Two(("v", "100 * sqrt(v)"), ("0.04 - v", "0.4 * sqrt(v)"), 0.04, 0.5, 0),
    };

    private static readonly Option[] Vanillas =
        [new European(Right.Call, 115, 1.3), new European(Right.Put, 80, 1.3), new Digital(Right.Put, 90, 1.3), new Digital(Right.Call, 105, 1.3)];

    public static TheoryData<string> MarketNames => [.. Markets.Keys];

    public static TheoryData<string> TypedNames => [.. TypedModels.Keys];

    [Theory]
    [InlineData(0.2, 0.5, -0.6, 1)]
    [InlineData(0.2, 0.5, -0.9, 1)]
    [InlineData(0.2, 0.5, 0.6, 1)]
    [InlineData(0.2, 0.6, -0.3, 1)]
    [InlineData(0.3, 0.22, -0.5, 5)]
    [InlineData(0.6, 3.5, 0, 0.02)]
    public void The_operator_prices_a_markets_smile(double alpha, double nu, double rho, double expiry)
    {
        var deviation = alpha * Math.Sqrt(expiry);
        var exact = new LognormalSabr(alpha, nu, rho, expiry, 2 * deviation);
        double[] strikes = [.. Enumerable.Range(-4, 9).Select(k => Math.Exp(deviation * k / 2))];

        var (model, market) = (Sde.Sabr(alpha, 1, nu, rho), Market.OfForward(1));
        var calls = Pricer.Price(model, market, [.. strikes.Select(strike => new European(Right.Call, strike, expiry))]);
        var digitals = Pricer.Price(model, market, [.. strikes.Select(strike => new Digital(Right.Put, strike, expiry))]);

        foreach (var (k, strike) in strikes.Index())
        {
            var (put, digital) = (exact.Put(strike, isDigital: false), exact.Put(strike, isDigital: true));
            Assert.Equal(Scheme.ComposedSteps, Schemes.Of(calls[k]));
            Assert.InRange(calls[k].Method.Steps!.Value, 3, 20);
            Accuracy.AssertHolds(put.Value + 1 - strike, calls[k], limit: 1e-5, put.Error);
            Accuracy.AssertHolds(digital.Value, digitals[k], limit: 1e-5, digital.Error);
        }
    }

    [Theory]
    [MemberData(nameof(MarketNames))]
    public void Hestons_greeks_match_its_closed_form(string market)
    {
        var model = Sde.Heston(0.04, 1.5, 0.05, 0.7, -0.7);

        AssertSame(Pricer.Price(model, Markets[market], Vanillas, new ClosedForm(), Outputs.Greeks), model, Markets[market]);
    }

    /// <summary>The variance then all but follows its drift, and central differences on a domain fitted to its path err erratically.</summary>
    [Fact]
    public void A_variance_with_little_noise_meets_the_tolerance()
    {
        var random = new Random(5);
        var taken = Enumerable.Range(0, 600).Count(_ =>
        {
            var (v0, theta, expiry) = (Geometric(1e-3, 1), Geometric(6e-3, 0.36), Geometric(0.003, 30));
            var model = Sde.Heston(v0, Geometric(0.05, 30), theta, Geometric(0.003, 0.05), random.NextDouble() - 0.7);
            var (options, tolerance) = (new Option[] { new European(Right.Put, 100, expiry) }, Geometric(1e-5, 0.1));
            var request = new PricingRequest(model, Markets["flat"], wantsGreeks: false, default);

            var result = new FourierMethod(request, new ErrorTolerance(request.Scales, tolerance)).Price(options.Lower(request.Process.Shape))[0];

            if (result is not null)
                Assert.Equal(model.Prices(Markets["flat"], new ClosedForm(), options)[0], result.Price, tolerance / 2);
            return result is not null;
        });
        Assert.InRange(taken, 570, 600);

        double Geometric(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
    }

    /// <summary>A factor's range may then be under rounding, or its coefficients overflow.</summary>
    [Fact]
    public void Extreme_inputs_are_priced_right_or_passed_on()
    {
        double[] expiries = [1e-12, 1e-3, 30], variances = [1e-12, 0.04, 100], noises = [1e-14, 1e-9], rhos = [-1, 0.5];
        var taken = (from expiry in expiries from variance in variances from noise in noises from rho in rhos select (expiry, variance, noise, rho)).Sum(one =>
        {
            Sde[] models = [Sde.Sabr(Math.Sqrt(one.variance), 1, one.noise, one.rho), Sde.Heston(one.variance, 1000, one.variance, one.noise, one.rho)];
            Option[] options = [new European(Right.Put, 100, one.expiry)];
            var exact = Sde.BlackScholes(Math.Sqrt(one.variance)).Prices(Markets["flat"], new ClosedForm(), options)[0];
            var results = models.Select(model => new PricingRequest(model, Markets["flat"], wantsGreeks: false, default))
                .Select(request => new FourierMethod(request, new ErrorTolerance(request.Scales, null)).Price(options.Lower(request.Process.Shape))[0])
                .OfType<Valuation>().ToArray();
            Assert.All(results, result => Assert.Equal(exact, result.Price, 1e-3));
            return results.Length;
        });
        Assert.NotEqual(0, taken);
    }

    /// <summary>A change of β makes the coefficients read the spot, and a correlation of zero is written out of the formulas.</summary>
    [Theory]
    [InlineData("flat", 1, -0.5)]
    [InlineData("no rates", 1, 0)]
    [InlineData("curve", 1, -0.5)]
    [InlineData("forward curve", 1, -0.5)]
    [InlineData("forward", 0, 0.3)]
    [InlineData("no rates", 0, 0.3)]
    public void Sabrs_greeks_match_the_grids(string market, double beta, double rho)
    {
        var model = Sde.Sabr(0.2 * Math.Pow(100, 1 - beta), beta, 0.5, rho);

        AssertSame(Schemes.OnGrid(model, Markets[market], Vanillas, withGreeks: true), model, Markets[market]);
    }

    [Theory]
    [MemberData(nameof(TypedNames))]
    public void A_typed_model_matches_the_grid(string name)
    {
        var (model, market) = (Sde.Parse(TypedModels[name]), Markets["flat"]);

        AssertSame(Schemes.OnGrid(model, market, Vanillas, withGreeks: true), model, market);
    }

    /// <summary>Independent square-root variances with the same speed, noise and correlation add up to one.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Two_alike_factors_make_one_heston(bool twoAssets)
    {
        Option[] options = [.. Vanillas, new PayoffOption(twoAssets ? "max(S * B - 115, 0)" : "max(S - 115, 0)", 1.3)];
        var exact = Pricer.Price(Sde.Heston(0.04, 1.5, 0.05, 0.6, -0.6), Markets["curve"], [.. Vanillas, Vanillas[0]], new ClosedForm(), Outputs.Greeks);

        var results = Pricer.Price(Sde.Parse(TwoFactors(twoAssets)), Markets["curve"], options, new Auto(), Outputs.Greeks);

        foreach (var (expected, found) in exact.Zip(results))
        {
            Assert.Equal(Scheme.FourierLimit, Schemes.Of(found));
            Accuracy.AssertHolds(expected.Price, found, limit: expected.Price > 1 ? 1e-3 : 1e-5);
            var (known, own) = (expected.Greeks!, found.Greeks!);
            (double?, double?)[] pairs =
            [
                (known.Delta, own.Delta), (known.Gamma, own.Gamma), (known.Theta, own.Theta), (known.Rho, own.Rho),
                (known.Parameters["v0"], own.Parameters["v"]), (known.Parameters["v0"], own.Parameters["w"]), (known.Parameters["xi"], own.Parameters["xi"]),
            ];
            Assert.All(pairs, pair => Assert.Equal(pair.Item1!.Value, pair.Item2!.Value, 1e-3 * Math.Abs(pair.Item1.Value)));
        }
    }

    [Fact]
    public void Many_states_get_the_transforms_best_for_an_unreachable_tolerance()
    {
        var exact = Sde.Heston(0.04, 1.5, 0.05, 0.6, -0.6).Prices(Markets["flat"], new ClosedForm(), Vanillas[0])[0];

        var result = Pricer.Price(Sde.Parse(TwoFactors(false)), Markets["flat"], [Vanillas[0]], new Auto(1e-14))[0];

        Assert.Equal("toleranceNotMet", Assert.Single(result.Warnings).Code);
        Accuracy.AssertHolds(exact, result, limit: 1e-6, uncertainty: 1e-10);
    }

    [Theory]
    [InlineData("v * S", "0", "1.5 * v", 0.8, null, "a martingale defect")]
    [InlineData("v * S", "0", "0.2", -0.5, 0.1, "a bound that the volatility hits")]
    [InlineData("sqrt(v) * S", "0.04 - v", "0.3", -0.5, null, "a coefficient with no value")]
    [InlineData("sqrt(v) * S", "-0.1", "0.6 * sqrt(v)", -0.5, 0.0, "a drift into the bound")]
    [InlineData("v * S", "0", "(0.5 + t) * v", -0.5, null, "time in a factor")]
    [InlineData("max(v, 0.25) * S", "0", "0.8 * v", -0.5, null, "a kink")]
    [InlineData("10 * v * sqrt(S)", "0", "0.8 * v", -0.5, null, "a spot that is read")]
    public void The_grid_takes_what_the_transform_is_unsure_of(string noise, string drift, string ownNoise, double rho, double? bound, string reason)
    {
        var model = Sde.Parse(Typed.Two(("0", noise), (drift, ownNoise), 0.3, rho, bound));

        var result = Pricer.Price(model, Market.OfForward(100), [new European(Right.Put, 100, 1)], new Adaptive(0.05))[0];

        Assert.True(Schemes.Of(result) == Scheme.Grid, reason);
    }

    [Fact]
    public void Strikes_at_zero_and_far_away_have_their_limits()
    {
        Option[] options =
        [
            new European(Right.Call, 0, 1), new European(Right.Put, 0, 1), new European(Right.Call, 1e-3, 1), new European(Right.Put, 1e5, 1),
            new Digital(Right.Call, 0, 1), new Digital(Right.Call, 1e5, 1),
        ];
        double[] limits = [100, 0, 100 - 1e-3, 1e5 - 100, 1, 0];

        var results = Pricer.Price(Sde.Heston(0.04, 1.5, 0.05, 0.5, -0.7), Market.OfForward(100), options, new Adaptive(1e-3), Outputs.Greeks);

        Assert.All(results, result => Assert.Equal(Scheme.FourierLimit, Schemes.Of(result)));
        Assert.All(limits.Zip(results), pair => Accuracy.AssertHolds(pair.First, pair.Second, limit: 1e-3));
        Assert.Equal(1, results[0].Greeks!.Delta!.Value, 1e-9);
    }

    [Theory]
    [InlineData(1, 0.45)]
    [InlineData(1, 1.2)]
    [InlineData(0, 0.45)]
    [InlineData(0, 1.2)]
    public void A_smile_keeps_parity_is_convex_and_scales(double beta, double nu)
    {
        double[] strikes = [.. Enumerable.Range(1, 40).Select(k => 6.0 * k)];

        var (calls, puts, scaled) = (Smile(Right.Call, 1), Smile(Right.Put, 1), Smile(Right.Call, 1e-4));

        for (var k = 1; k < strikes.Length - 1; k++)
        {
            Assert.Equal(100 - strikes[k], calls[k] - puts[k], 2e-4);
            Assert.Equal(calls[k], scaled[k], 1e-8);
            Assert.InRange(calls[k - 1] - calls[k], -2e-4, 6 + 2e-4);
            Assert.True(calls[k - 1] - (2 * calls[k]) + calls[k + 1] >= -2e-4);
        }

        double[] Smile(Right right, double unit)
        {
            var model = Sde.Sabr(0.25 * Math.Pow(100 * unit, 1 - beta), beta, nu, -0.5);
            var results = Pricer.Price(model, Market.OfForward(100 * unit), [.. strikes.Select(strike => new European(right, strike * unit, 1))]);
            Assert.NotNull(results[0].Method.Frequencies);
            return [.. results.Select(result => result.Price / unit)];
        }
    }

    private static SdeDefinition TwoFactors(bool twoAssets)
    {
        StateDefinition[] variances =
        [
            new("v", "1.5 * (0.02 - v)", ["0", "0", "xi * sqrt(v)", "0"]) { Initial = 0.03, LowerBound = 0 },
            new("w", "1.5 * (0.03 - w)", ["0", "0", "0", "xi * sqrt(w)"]) { Initial = 0.01, LowerBound = 0 },
        ];
        StateDefinition[] assets = twoAssets
            ? [new("S", Carry, ["sqrt(v) * S", "0", "0", "0"]), new("B", "0", ["0", "sqrt(w) * B", "0", "0"]) { Initial = 1 }]
            : [new("S", Carry, ["sqrt(v) * S", "sqrt(w) * S", "0", "0"])];
        return new([.. assets, .. variances])
        {
            Parameters = new Dictionary<string, double> { ["xi"] = 0.6 },
            Correlation = [[1, 0, -0.6, 0], [0, 1, 0, -0.6], [-0.6, 0, 1, 0], [0, -0.6, 0, 1]],
            Underlying = twoAssets ? "S * B" : null,
        };
    }

    /// <summary>Prices to their estimates, and Greeks to their documented tolerance.</summary>
    private static void AssertSame(IReadOnlyList<Valuation> expected, Sde model, Market market)
    {
        var results = Pricer.Price(model, market, Vanillas, new Adaptive(), Outputs.Greeks);

        var request = new PricingRequest(model, market, wantsGreeks: true, default);
        foreach (var (option, known, found) in Vanillas.Zip(expected, results))
        {
            Assert.NotNull(found.Method.Frequencies);
            Accuracy.AssertHolds(known.Price, found, limit: option is Digital ? 1e-5 : 1e-3, known.ErrorEstimate!.Value);
            Assert.Equal(known.Greeks!.Named().Select(greek => greek.Value is null), found.Greeks!.Named().Select(greek => greek.Value is null));
            var allowed = new GreekTolerance(request, new ErrorTolerance(request.Scales, null), option.Lower(request.Process.Shape));
            Assert.InRange(allowed.Worst(known.Risk!, known.Risk!.Combined(found.Risk!, (a, b) => Math.Abs(a - b))), 0, 1);
        }
    }
}
