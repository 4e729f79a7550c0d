namespace AeWeak.Engine.Tests.Pricing;

public class AdaptivePropertyTests
{
    private const double Tolerance = 2e-3;

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 8)];

    /// <summary>
    /// The grid takes a European call from its put, so those two keep parity whatever it does. A call typed as a formula
    /// is summed over the grid's own distribution, and keeps parity only if that has the right mass and mean.
    /// </summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_typed_call_and_a_put_keep_parity(int seed)
    {
        var (model, _, expiry) = RandomSabr(seed, 1);
        var (market, method) = (Market.OfSpot(100, 0.03, 0.01), new Adaptive(Tolerance));
        double[] strikes = [0, 60, 100, 150];

        var typed = model.Prices(market, method, [.. strikes.Select(strike => new PayoffOption($"(S - {strike} + abs(S - {strike})) / 2", expiry))]);
        var calls = model.Prices(market, method, [.. strikes.Select(strike => new European(Right.Call, strike, expiry))]);
        var puts = model.Prices(market, method, [.. strikes.Select(strike => new European(Right.Put, strike, expiry))]);

        foreach (var (k, strike) in strikes.Index())
        {
            var forwardContract = (100 * Math.Exp(-0.01 * expiry)) - (strike * Math.Exp(-0.03 * expiry));
            Assert.Equal(forwardContract, typed[k] - puts[k], 2 * Tolerance);
            Assert.Equal(typed[k], calls[k], 2 * Tolerance);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_sabr_smile_falls_from_the_forward_and_is_convex(int seed)
    {
        var (model, _, expiry) = RandomSabr(seed, 1);
        Option[] options = [.. Enumerable.Range(0, 40).Select(k => new European(Right.Call, 10 * k, expiry))];

        var calls = model.Prices(Market.OfSpot(100, 0.03, 0.01), new Adaptive(Tolerance), options);

        Assert.Equal(100 * Math.Exp(-0.01 * expiry), calls[0], 1e-6);
        for (var k = 2; k < options.Length; k++)
        {
            Assert.True(calls[k] <= calls[k - 1] + (Tolerance / 10));
            Assert.True(calls[k] - (2 * calls[k - 1]) + calls[k - 2] >= -Tolerance / 10);
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Prices_scale_with_the_unit_of_money(int seed)
    {
        Assert.Equal(PriceIn(1), PriceIn(1e-4) / 1e-4, 1e-6);
        Assert.Equal(PriceIn(1), PriceIn(1e6) / 1e6, 1e-6);

        double PriceIn(double unit)
        {
            var (model, _, expiry) = RandomSabr(seed, unit);
            return model.Prices(Market.OfSpot(100 * unit, 0.02), new Adaptive(), new European(Right.Put, 90 * unit, expiry))[0];
        }
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_typed_model_takes_the_same_path_as_its_twin(int seed)
    {
        var (model, twin, expiry) = RandomSabr(seed, 1);
        Option[] options = [new European(Right.Put, 70, expiry), new Digital(Right.Call, 110, expiry)];

        foreach (var (builtIn, typed) in Pricer.Price(model, Market.OfSpot(100, 0.02), options).Zip(Pricer.Price(twin, Market.OfSpot(100, 0.02), options)))
        {
            Assert.Equal(builtIn.Method.Nodes, typed.Method.Nodes);
            Assert.Equal(builtIn.Price, typed.Price, 1e-9);
        }
    }

    [Fact]
    public void One_sweep_prices_every_expiry()
    {
        var (model, market) = (Sde.Heston(0.05, 1, 0.06, 0.6, -0.6), Market.OfSpot(100, 0.03));
        Option[] options = [.. Enumerable.Range(0, 60).Select(k => new European(k % 2 == 0 ? Right.Put : Right.Call, 80 + (7 * k % 45), 3 - (0.047 * k)))];

        var results = Pricer.Price(model, market, options, new Adaptive(Tolerance));

        Assert.Single(results.Select(result => result.Method).Distinct());
        foreach (var (result, exact) in results.Zip(model.Prices(market, new ClosedForm(), options)))
            Assert.Equal(exact, result.Price, Math.Min(result.ErrorEstimate!.Value, Tolerance));
    }

    private static (Sde BuiltIn, Sde Twin, double Expiry) RandomSabr(int seed, double unit)
    {
        var random = new Random(seed);
        var (beta, nu, rho) = (0.1 * random.Next(1, 11), 0.1 + (0.4 * random.NextDouble()), -0.7 * random.NextDouble());
        var alpha = (0.15 + (0.2 * random.NextDouble())) * Math.Pow(100 * unit, 1 - beta);
        var twin = Typed.Two(("(r - q) * S", "v * S^beta"), ("0", "nu * v"), alpha, rho) with { Parameters = new Dictionary<string, double> { ["beta"] = beta, ["nu"] = nu } };
        return (Sde.Sabr(alpha, beta, nu, rho), Sde.Parse(twin), 0.1 + (2 * random.NextDouble()));
    }
}
