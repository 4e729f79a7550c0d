namespace AeWeak.Engine.Tests.Products;

public class AsianTests
{
    private const double Rate = 0.05;

    private static readonly Market Spot = Market.OfSpot(100, Rate, 0.02);
    private static readonly double[] Months = Even(12, 0, 1);
    private static readonly Sde Heston = Sde.Heston(0.04, 1.5, 0.05, 0.6, -0.7);

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 18)];

    /// <summary>The average of a Brownian motion is normal, whatever its schedule.</summary>
    [Theory]
    [MemberData(nameof(Seeds))]
    public void A_bachelier_asian_matches_its_formula(int seed)
    {
        var random = new Random(seed);
        var (sigma, expiry, right) = (0.1 + random.NextDouble(), 0.1 + (8 * random.NextDouble()), random.Next(2) == 0 ? Right.Call : Right.Put);
        var count = new[] { 1, 2, 12, 60, 250, 2000 }[seed % 6];
        var times = (seed / 6) switch
        {
            0 => Even(count, 0, expiry),
            1 => Even(count, 0.7 * expiry, 0.95 * expiry),
            _ => [0, .. Enumerable.Range(0, Math.Max(count - 1, 1)).Select(_ => expiry * random.NextDouble())],
        };
        double[] past = [.. Enumerable.Range(0, random.Next(count)).Select(_ => -random.NextDouble())];
        var (strike, total) = (-0.5 + (sigma * (random.NextDouble() - 0.5)), times.Length + past.Length);

        var result = Pricer.Price(Sde.Bachelier(sigma), Market.OfForward(-0.5, Rate), [new AsianOption(right, strike, expiry, times, past)], new Auto(1e-4))[0];

        var (sign, mean) = (right == Right.Call ? 1 : -1, (past.Sum() - (0.5 * times.Length)) / total);
        AssertHolds(Math.Exp(-Rate * expiry) * Exact.NormalCall(sign * mean, sigma * DeviationOfSum(times, (early, _) => early) / total, sign * strike), result);
    }

    /// <summary>Fixings this close act as one, on the underlying's own nodes. The price is from a quadrature of the sum's density.</summary>
    [Fact]
    public void Clustered_fixings_keep_an_estimate_that_holds() =>
        AssertHolds(42.40997467, Pricer.Price(Sde.BlackScholes(0.9), Spot, [new AsianOption(Right.Call, 58, 0.12, Even(5, 0.108, 0.12))], new Auto(1e-3))[0]);

    [Theory]
    [InlineData(12)]
    [InlineData(250)]
    public void A_typed_model_of_two_states_matches_its_normal_law(int count)
    {
        var (model, times) = (Sde.Parse(Typed.Two(("v", "10"), ("0", "10"), 2, 0)), Even(count, 0, 1));

        var result = Pricer.Price(model, Spot, [new AsianOption(Right.Call, 104, 1, times)], new Auto(0.01))[0];

        var deviation = DeviationOfSum(times, (early, late) => (100 * early) + (100 * early * early * ((3 * late) - early) / 6)) / count;
        AssertHolds(Math.Exp(-Rate) * Exact.NormalCall(100 + (2 * times.Average()), deviation, 104), result);
    }

    [Theory]
    [InlineData(2, 250)]
    [InlineData(100, 12)]
    public void A_reverting_underlying_matches_its_normal_law(int speed, int count)
    {
        var times = Even(count, 0, 1);

        var result = Pricer.Price(Typed.One($"{speed} * (105 - S)", "30"), Spot, [new AsianOption(Right.Call, 104, 1, times)], new Auto(0.01))[0];

        var deviation = DeviationOfSum(times, (early, late) => 450.0 / speed * (Math.Exp(-speed * (late - early)) - Math.Exp(-speed * (late + early)))) / count;
        AssertHolds(Math.Exp(-Rate) * Exact.NormalCall(times.Average(time => 105 - (5 * Math.Exp(-speed * time))), deviation, 104), result);
    }

    /// <summary>From 3,000,000 paths of a program that shares no code with the engine. The standard errors are under 0.003.</summary>
    [Theory]
    [InlineData("heston", 5.3492)]
    [InlineData("sabr", 6.7766)]
    public void Stochastic_volatility_matches_a_simulation(string model, double simulated) =>
        Assert.Equal(simulated, (model == "heston" ? Heston : Sde.Sabr(2.5, 0.5, 0.5, -0.4)).Prices(Spot, new Auto(0.005), new AsianOption(Right.Call, 100, 1, Months))[0], 0.008);

    [Theory]
    [InlineData(Right.Call)]
    [InlineData(Right.Put)]
    public void One_fixing_makes_a_european(Right right)
    {
        var results = Pricer.Price(Heston, Spot, [new European(right, 105, 1), new AsianOption(right, 105, 1, [1])], new Auto(0.01));

        AssertHolds(results[0].Price, results[1]);
    }

    [Fact]
    public void A_call_less_a_put_is_the_average_forward_on_curves_and_after_dividends()
    {
        var market = Market.OfSpot(100).WithRateCurve([new(0.5, 0.02), new(1.5, 0.06)]).WithDividends([new(0.5, 3), new(1.2, 4)]);
        double[] times = [0, 0.25, 0.5, 1];

        var prices = Sde.Cev(2, 0.5).Prices(market, new Auto(1e-4), new AsianOption(Right.Call, 98, 1.5, times), new AsianOption(Right.Put, 98, 1.5, times));

        var afterDrop = (100 * Math.Exp(0.01)) - 3;
        Assert.Equal(Math.Exp(-0.09) * (((100 + (100 * Math.Exp(0.005)) + afterDrop + (afterDrop * Math.Exp(0.03))) / 4) - 98), prices[0] - prices[1], 1e-4);
    }

    [Fact]
    public void A_dividend_lowers_the_fixings_from_its_own_time_on()
    {
        var result = Pricer.Price(Sde.Bachelier(10), Market.OfSpot(100).WithDividends([new(0.5, 6)]), [new AsianOption(Right.Put, 97, 1, Even(200, 0, 1))], new Auto(1e-4))[0];

        AssertHolds(Exact.NormalCall((6 * 101 / 200.0) - 100, 10 * DeviationOfSum(Even(200, 0, 1), (early, _) => early) / 200, -97), result);
    }

    [Theory]
    [InlineData(0.25, 100, 300)]
    [InlineData(0, 100.81, 100)]
    [InlineData(0, 100.83, 100)]
    public void A_certain_exercise_is_worth_the_average_forward(double volatility, double strike, double past)
    {
        double[] fixings = [.. Months.Select(_ => past)];

        var results = Pricer.Price(Sde.BlackScholes(volatility), Spot, [new AsianOption(Right.Call, strike, 1, Months, fixings), new AsianOption(Right.Put, strike, 1, Months, fixings)], outputs: Outputs.Greeks);

        var growth = Months.Average(time => Math.Exp(0.03 * time)) / 2;
        var gain = Math.Exp(-Rate) * ((past / 2) + (100 * growth) - strike);
        Assert.Equal(Math.Max(gain, 0), results[0].Price, 1e-9);
        Assert.Equal(Math.Max(-gain, 0), results[1].Price, 1e-9);
        Assert.Equal(gain > 0 ? Math.Exp(-Rate) * growth : 0, results[0].Greeks!.Delta!.Value, 1e-6);
    }

    [Theory]
    [InlineData(1, 12)]
    [InlineData(0.5, 12)]
    [InlineData(0.5, 250)]
    public void Greeks_match_the_changes_of_the_price(double beta, int count)
    {
        var level = 25 / Math.Pow(100, beta);

        var greeks = Value(outputs: Outputs.Greeks).Greeks!;

        AssertClose(Value(spot: 100.5).Price - Value(spot: 99.5).Price, greeks.Delta);
        AssertClose(Value(spot: 101).Price - (2 * Value().Price) + Value(spot: 99).Price, greeks.Gamma);
        AssertClose((Value(rate: 0.005).Price - Value(rate: -0.005).Price) / 0.01, greeks.Rho);
        AssertClose((Value(factor: 1.02).Price - Value(factor: 0.98).Price) / (0.04 * level), greeks.Parameters["sigma"]);
        AssertClose((Value(today: 0.003).Price - Value(today: -0.003).Price) / 0.006, greeks.Theta);

        Valuation Value(double spot = 100, double rate = 0, double factor = 1, double today = 0, Outputs outputs = default) => Pricer.Price(
            beta == 1 ? Sde.BlackScholes(factor * level) : Sde.Cev(factor * level, beta),
            Market.OfSpot(spot).WithRateCurve([new(0.3 - today, 0.02 + rate), new(2 - today, 0.07 + rate)]).WithDividends([new(0.61 - today, 3)]),
            [new AsianOption(Right.Call, 100, 1.5 - today, [0, .. Even(count, -today, 1 - today)], [95, 104])],
            new Auto(1e-4),
            outputs)[0];
        static void AssertClose(double expected, double? actual) => Assert.Equal(expected, actual!.Value, 2e-3 * Math.Abs(expected));
    }

    private static double[] Even(int count, double from, double to) => [.. Enumerable.Range(1, count).Select(i => double.Lerp(from, to, (double)i / count))];

    private static double DeviationOfSum(double[] times, Func<double, double, double> covariance) =>
        Math.Sqrt(times.Sum(first => times.Sum(second => covariance(Math.Min(first, second), Math.Max(first, second)))));

    private static void AssertHolds(double expected, Valuation result)
    {
        Assert.Empty(result.Warnings);
        Assert.Equal(expected, result.Price, result.ErrorEstimate!.Value);
    }
}
