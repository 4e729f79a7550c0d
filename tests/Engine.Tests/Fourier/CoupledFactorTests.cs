namespace AeWeak.Engine.Tests.Fourier;

public class CoupledFactorTests
{
    private const string Carry = "(r - q) * S";

    private static readonly Market Flat = Market.OfSpot(100, 0.03, 0.01);

    private static readonly Option[] Vanillas = [new European(Right.Call, 115, 1.3), new European(Right.Put, 80, 1.3), new Digital(Right.Put, 90, 1.3)];

    /// <summary>Two variances that trade with each other, and a third by itself, still add up to Heston's.</summary>
    [Fact]
    public void A_group_beside_a_lone_factor_has_hestons_prices_and_greeks()
    {
        var market = Market.OfSpot(100, 0, 0.01).WithRateCurve([new(0.1, 0.03), new(0.5, 0.033), new(2, 0.036)]);
        var model = Sde.Parse(new SdeDefinition(
        [
            new("S", Carry, ["sqrt(u) * S", "sqrt(v) * S", "sqrt(w) * S", "0", "0", "0"]),
            new("u", "kappa * (0.01 - u) + flow * (w - u)", ["0", "0", "0", "xi * sqrt(u)", "0", "0"]) { Initial = 0.02, LowerBound = 0 },
            new("v", "kappa * (0.02 - v)", ["0", "0", "0", "0", "xi * sqrt(v)", "0"]) { Initial = 0.02, LowerBound = 0 },
            new("w", "kappa * (0.02 - w) + flow * (u - w)", ["0", "0", "0", "0", "0", "xi * sqrt(w)"]) { Initial = 0, LowerBound = 0 },
        ])
        {
            Parameters = new Dictionary<string, double> { ["kappa"] = 1.5, ["xi"] = 0.4, ["flow"] = 0.7 },
            Correlation = [.. Enumerable.Range(0, 6).Select(i => Enumerable.Range(0, 6).Select(j => i == j ? 1 : Math.Abs(i - j) == 3 ? -0.6 : 0).ToArray())],
        });

        var exact = Pricer.Price(Sde.Heston(0.04, 1.5, 0.05, 0.4, -0.6), market, Vanillas, new ClosedForm(), Outputs.Greeks);
        var results = Pricer.Price(model, market, Vanillas, new Auto(), Outputs.Greeks);

        foreach (var (option, expected, found) in Vanillas.Zip(exact, results))
        {
            Assert.Equal(found.Method.Nodes![1], found.Method.Nodes[3]);
            Accuracy.AssertHolds(expected.Price, found, limit: option is Digital ? 1e-5 : 1e-3);
            var (known, own) = (expected.Greeks!, found.Greeks!);
            (double?, double?)[] pairs =
            [
                (known.Delta, own.Delta), (known.Gamma, own.Gamma), (known.Theta, own.Theta), (known.Rho, own.Rho),
                (known.Parameters["v0"], own.Parameters["u"]), (known.Parameters["v0"], own.Parameters["v"]), (known.Parameters["v0"], own.Parameters["w"]),
                (known.Parameters["xi"], own.Parameters["xi"]), (known.Parameters["kappa"], own.Parameters["kappa"]),
            ];
            Assert.All(pairs, pair => Assert.Equal(pair.Item1!.Value, pair.Item2!.Value, 1e-2 * Math.Abs(pair.Item1.Value)));
            Assert.Equal(0, own.Parameters["flow"]!.Value, 1e-3 * expected.Price);
        }
    }

    /// <summary>The state at expiry is then normal, and each factor adds its integral.</summary>
    [Fact]
    public void Correlated_drifts_of_a_normal_state_give_bacheliers_price()
    {
        var model = Model(0.5, ("x + y + 6 * t", "15"), ("0", "4", 1), ("0", "3", -2));
        const double Expiry = 2, OfFactors = 16 + 9 + (2 * 0.5 * 12), WithFactors = 0.5 * 15 * 7;
        var (mean, variance) = (100 - Expiry + (3 * Expiry * Expiry), (225 * Expiry) + (WithFactors * Expiry * Expiry) + (OfFactors * Math.Pow(Expiry, 3) / 3));

        var result = Pricer.Price(model, Market.OfSpot(100), [new European(Right.Call, 120, Expiry)])[0];

        Assert.NotNull(result.Method.Frequencies);
        Accuracy.AssertHolds(Exact.NormalCall(mean, Math.Sqrt(variance), 120), result, limit: 1e-3);
    }

    /// <summary>A covariance that holds the variance's root has no Riccati equation. A typed payoff that is not spelt as a call is simulated.</summary>
    [Theory]
    [InlineData("x * S", "sqrt(y) * S", "0.1 * (0.03 - x)", "0.02", "1.5 * (0.05 - y)", "0.5 * sqrt(y)")]
    [InlineData(Carry, "sqrt(x + y) * S", "3 * (0.02 - x)", "0.4 * sqrt(x)", "0.5 * (0.03 - y)", "0.2 * sqrt(y)")]
    [InlineData(Carry, "sqrt(x) * S", "3 * (y - x)", "0.8 * x^0.75", "0.3 * (0.05 - y)", "0.3 * y^0.75")]
    public void Correlated_roots_match_the_simulation(string drift, string noise, string driftOfX, string noiseOfX, string driftOfY, string noiseOfY)
    {
        var model = Model(-0.4, (drift, noise), (driftOfX, noiseOfX, 0.03), (driftOfY, noiseOfY, 0.03));

        var found = Pricer.Price(model, Flat, [new European(Right.Put, 95, 1)])[0];
        var simulated = Pricer.Price(model, Flat, [new PayoffOption("max(95 - S, 0) + 1", 1)], new Auto(0.02))[0];

        Assert.True(found.Method.Frequencies is not null && simulated.Method.Paths is not null);
        Accuracy.AssertHolds(simulated.Price - Math.Exp(-0.03), found, limit: 1e-3, simulated.ErrorEstimate!.Value);
    }

    /// <summary>The factors have next to no weight, so the price is Black's. An event of one day must not fall between the steps.</summary>
    [Fact]
    public void A_short_event_in_time_is_followed()
    {
        var model = Model(0, (Carry, "sqrt(0.04 + 3 * exp(-((t - 0.37) / 0.002)^2)) * exp(1e-9 * (x + y)) * S"), ("y - x", "1", 0), ("-y", "1", 0));
        var volatility = Math.Sqrt(0.04 + (3 * 0.002 * Math.Sqrt(Math.PI)));
        Option[] put = [new European(Right.Put, 95, 1)];

        var found = Pricer.Price(model, Flat, put, new Auto(0.02))[0];

        Assert.NotNull(found.Method.Frequencies);
        Accuracy.AssertHolds(Sde.BlackScholes(volatility).Prices(Flat, new ClosedForm(), put)[0], found, limit: 0.02);
    }

    [Fact]
    public void The_time_of_a_jump_has_no_greek()
    {
        var definition = Definition(0, (Carry, "(0.2 + 0.1 * step(t - when)) * exp(x) * S"), ("-x", "0.3", 0), ("0", "1", 0));
        var model = Sde.Parse(definition with { Parameters = new Dictionary<string, double> { ["when"] = 0.4 } });

        var found = Pricer.Price(model, Flat, [Vanillas[0]], new Auto(), Outputs.Greeks)[0];

        Assert.NotNull(found.Method.Frequencies);
        Assert.Null(found.Greeks!.Parameters["when"]);
        Assert.Equal("greekUndefined", Assert.Single(found.Warnings).Code);
    }

    [Fact]
    public void A_parameter_that_moves_a_boundary_has_the_right_greek()
    {
        var definition = Definition(-0.4, (Carry, "sqrt(x - least) * S"), ("2 * (y - x)", "0.5 * sqrt(x - least)", 0.05), ("0.06 - y", "0.002", 0.06));
        var model = Sde.Parse(definition with { Parameters = new Dictionary<string, double> { ["least"] = 0.01 } });
        var (higher, lower) = (PriceAt(0.011), PriceAt(0.009));

        var found = Pricer.Price(model, Flat, [Vanillas[0]], new Auto(0.1), Outputs.Greeks)[0];

        Assert.Equal((higher - lower) / 0.002, found.Greeks!.Parameters["least"]!.Value, 0.03 * (lower - higher) / 0.002);

        double PriceAt(double least) =>
            Sde.Parse(definition with { Parameters = new Dictionary<string, double> { ["least"] = least } }).Prices(Flat, new Auto(1e-4), Vanillas[0])[0];
    }

    [Theory]
    [InlineData("0.3 * x * y * S", "0.6 * x", "0.6 * y", "a martingale defect that neither factor makes alone")]
    [InlineData("0.2 * max(x, y) * S", "0.2 * x", "0.2 * y", "a kink")]
    [InlineData("0.2 * x * S", "0.2 * y * x", "0.002 * S * y", "a spot that a factor reads")]
    public void The_simulation_takes_what_the_transform_is_unsure_of(string noise, string noiseOfX, string noiseOfY, string reason)
    {
        var model = Model(0.5, (Carry, noise), ("0", noiseOfX, 1), ("0", noiseOfY, 1));

        Assert.True(Pricer.Price(model, Flat, [Vanillas[1]], new Auto(2))[0].Method.Paths is not null, reason);
    }

    private static Sde Model(double rho, (string, string) spot, (string, string, double) x, (string, string, double) y) => Sde.Parse(Definition(rho, spot, x, y));

    /// <summary>All three motions have one correlation. A factor whose noise reads it stays above zero.</summary>
    private static SdeDefinition Definition(
        double rho, (string Drift, string Noise) spot, (string Drift, string Noise, double Start) x, (string Drift, string Noise, double Start) y) => new(
    [
        new("S", spot.Drift, [spot.Noise, "0", "0"]),
        new("x", x.Drift, ["0", x.Noise, "0"]) { Initial = x.Start, LowerBound = x.Noise.Contains('x') ? 0 : null },
        new("y", y.Drift, ["0", "0", y.Noise]) { Initial = y.Start, LowerBound = y.Noise.Contains('y') ? 0 : null },
    ])
        {
            Correlation = [[1, rho, rho], [rho, 1, rho], [rho, rho, 1]],
        };
}
