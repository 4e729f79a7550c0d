namespace AeWeak.Engine.Tests.Markets;

public class CurveTests
{
    private static readonly ZeroRate[] Humped = [new(0.2, 0.02), new(0.6, 0.06), new(2, 0.03)];
    private static readonly Market Curved = Market.OfSpot(100, dividendYield: 0.01).WithRateCurve(Humped);

    private static readonly Dictionary<string, Sde> Models = new()
    {
        ["blackScholes"] = Sde.BlackScholes(0.25),
        ["bachelier"] = Sde.Bachelier(20),
        ["cev"] = Sde.Cev(2.5, 0.5),
        ["heston"] = Sde.Heston(0.04, 1.5, 0.05, 0.4, -0.6),
    };

    private static readonly Dictionary<string, Market> Markets = new()
    {
        ["rates"] = Curved,
        ["yields"] = Market.OfSpot(100, 0.03).WithDividendCurve(Humped),
        ["forwards"] = Curved.WithForwardCurve([new(0.4, 101), new(1.5, 99)]),
    };

    public static IEnumerable<object[]> Pairs => from model in Models.Keys from market in Markets.Keys select new object[] { model, market };

    [Theory]
    [InlineData(0.1, 0.02)]
    [InlineData(0.4, 0.04)]
    [InlineData(1.3, 0.045)]
    [InlineData(3, 0.03)]
    public void Zero_rates_are_linear_between_nodes_and_flat_outside(double expiry, double rate)
    {
        var expected = Math.Exp(-rate * expiry) * Exact.LognormalCall(100 * Math.Exp((rate - 0.01) * expiry), 0.25 * Math.Sqrt(expiry), 105);

        foreach (var model in new[] { Sde.BlackScholes(0.25), Typed.One("(r - q) * S", "0.25 * S"), Typed.One("r * S - q * S + 0 * t", "0.25 * abs(S)") })
            Assert.Equal(expected, model.Prices(Curved, new Auto(1e-5), new European(Right.Call, 105, expiry))[0], 1e-5);
    }

    [Fact]
    public void A_flat_curve_is_its_rate()
    {
        Option[] options = [new European(Right.Call, 105, 1), new American(Right.Put, 105, 1)];
        var flat = Market.OfSpot(100).WithRateCurve([new(0.3, 0.04), new(2, 0.04)]).WithDividendCurve([new(1, 0.01)]);

        Assert.Equal(Models["cev"].Prices(Market.OfSpot(100, 0.04, 0.01), new Adaptive(), options), Models["cev"].Prices(flat, new Adaptive(), options));
    }

    [Fact]
    public void The_grid_gives_back_the_forwards()
    {
        // A call less a put takes the forward from the curve. Only the typed payoff takes it from the grid's distribution.
        Option[] options = [new European(Right.Call, 90, 0.4), new European(Right.Put, 90, 0.4), new PayoffOption("S - 90", 0.4)];

        var prices = Sde.Sabr(0.25, 1, 0.4, -0.5).Prices(Markets["forwards"], new Auto(1e-3), options);

        var forwardContract = Math.Exp(-0.04 * 0.4) * (101 - 90);
        Assert.Equal(forwardContract, prices[0] - prices[1], 1e-9);
        Assert.Equal(forwardContract, prices[2], 1e-3);
    }

    // QuantLib's finite differences on 2,000 to 8,000 steps, extrapolated.
    [Fact]
    public void An_american_and_a_barrier_follow_the_short_rate()
    {
        var prices = Models["blackScholes"].Prices(Curved, new Auto(3e-4), new American(Right.Put, 105, 1), new BarrierOption(Right.Call, 100, 1, BarrierKind.DownAndOut, 85));

        Assert.Equal(10.96787, prices[0], 4e-4);
        Assert.Equal(10.46216, prices[1], 4e-4);
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void The_grid_agrees_with_the_closed_form_in_price_and_greeks(string model, string market)
    {
        var (exact, grid) = (Price(new ClosedForm()), Price(new Adaptive(1e-4)));

        Accuracy.AssertHolds(exact.Price, grid, limit: 1e-4);
        Assert.All(Greeks(exact).Zip(Greeks(grid)), pair => Assert.Equal(pair.First, pair.Second, 1e-3 * Math.Abs(pair.First)));

        Valuation Price(PricingMethod method) => Pricer.Price(Models[model], Markets[market], [new European(Right.Call, 105, 1)], method, Outputs.Greeks)[0];

        static double[] Greeks(Valuation of) => [of.Greeks!.Delta!.Value, of.Greeks.Gamma!.Value, of.Greeks.Theta!.Value, of.Greeks.Rho!.Value, of.Greeks.Vega!.Value];
    }

    [Theory]
    [InlineData("blackScholes")]
    [InlineData("cev")]
    public void Theta_brings_every_date_nearer_and_rho_moves_every_node(string model)
    {
        const double Bump = 1e-3;

        var greeks = Price(0, 0, Outputs.Greeks).Greeks!;

        Assert.Equal((Price(Bump, 0).Price - Price(-Bump, 0).Price) / (2 * Bump), greeks.Theta!.Value, 2e-3);
        Assert.Equal((Price(0, Bump).Price - Price(0, -Bump).Price) / (2 * Bump), greeks.Rho!.Value, 2e-3);

        Valuation Price(double years, double rate, Outputs outputs = Outputs.None) => Pricer.Price(
            Models[model],
            Market.OfSpot(100).WithRateCurve([.. Humped.Select(node => new ZeroRate(node.Time - years, node.Rate + rate))]).WithDividends([new(0.5 - years, 3)]),
            [new Bermudan(Right.Put, 95, 1 - years, [0.7 - years])],
            new Auto(1e-6),
            outputs)[0];
    }
}
