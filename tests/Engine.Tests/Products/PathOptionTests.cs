namespace AeWeak.Engine.Tests.Products;

public class PathOptionTests
{
    private static readonly Dictionary<string, ReferenceCase> Reference = ReferenceCase.Strips("exotics").Values.SelectMany(strip => strip).ToDictionary(one => one.Id);
    private static readonly Market Spot = Market.OfSpot(100, 0.05, 0.01);
    private static readonly double[] Quarters = [0.25, 0.5, 0.75, 1];

    public static TheoryData<string> ReferenceCases => [.. Reference.Keys];

    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, 12)];

    [Theory]
    [MemberData(nameof(ReferenceCases))]
    public void Meets_the_tolerance_with_an_estimate_that_holds(string id)
    {
        var one = Reference[id];

        var result = Pricer.Price(one.Model, one.Market, [one.Option], new Auto((id.StartsWith("edge", StringComparison.Ordinal) ? 1e-5 : 1e-4) * one.Scale))[0];

        Assert.Empty(result.Warnings);
        Assert.Equal(one.Price, result.Price, result.ErrorEstimate!.Value + one.Uncertainty);
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void An_american_matches_a_fine_tree(int seed)
    {
        var random = new Random(seed);
        var (volatility, expiry, strike) = (0.08 + (0.5 * random.NextDouble()), 0.05 + (3 * random.NextDouble()), 80 + (40 * random.NextDouble()));
        var (rate, yield, right) = (0.1 * random.NextDouble(), 0.08 * random.NextDouble(), seed % 2 == 0 ? Right.Call : Right.Put);

        var result = Pricer.Price(Sde.BlackScholes(volatility), Market.OfSpot(100, rate, yield), [new American(right, strike, expiry)], new Auto(0.01))[0];

        // A tree's error swings with the parity of its steps, and their mean is right to about 1e-3.
        Accuracy.AssertHolds((Tree(4000) + Tree(4001)) / 2, result, limit: 0.01, uncertainty: 1e-3);

        double Tree(int steps)
        {
            var (up, discount, sign) = (Math.Exp(volatility * Math.Sqrt(expiry / steps)), Math.Exp(-rate * expiry / steps), right == Right.Call ? 1 : -1);
            var chance = (Math.Exp((rate - yield) * expiry / steps) - (1 / up)) / (up - (1 / up));
            double[] exercise = [.. Enumerable.Range(-steps, (2 * steps) + 1).Select(k => Math.Max(sign * ((100 * Math.Pow(up, k)) - strike), 0))];
            double[] values = [.. Enumerable.Range(0, steps + 1).Select(j => exercise[2 * j])];
            for (var step = steps - 1; step >= 0; step--)
            {
                for (var j = 0; j <= step; j++)
                    values[j] = Math.Max(discount * double.Lerp(values[j], values[j + 1], chance), exercise[steps - step + (2 * j)]);
            }

            return values[0];
        }
    }

    [Fact]
    public void More_chances_to_exercise_are_worth_more_and_more_chances_to_knock_out_less()
    {
        var prices = Sde.Sabr(2.5, 0.5, 0.4, -0.4).Prices(
            Spot,
            new Auto(0.01),
            new BarrierOption(Right.Put, 105, 1, BarrierKind.DownAndOut, 75),
            new BarrierOption(Right.Put, 105, 1, BarrierKind.DownAndOut, 75, Quarters),
            new European(Right.Put, 105, 1),
            new Bermudan(Right.Put, 105, 1, Quarters),
            new American(Right.Put, 105, 1));

        Assert.All(prices.Zip(prices.Skip(1)), pair => Assert.True(pair.First + 0.05 < pair.Second));
    }

    [Fact]
    public void Events_that_never_matter_leave_the_european()
    {
        var model = Sde.Heston(0.04, 2, 0.05, 0.4, -0.6);

        var prices = model.Prices(
            Market.OfSpot(100, 0.05),
            new Auto(0.005),
            new European(Right.Call, 105, 1),
            new American(Right.Call, 105, 1),
            new Bermudan(Right.Call, 105, 1, [1]),
            new BarrierOption(Right.Call, 105, 1, BarrierKind.DownAndOut, 90, [1]),
            new BarrierOption(Right.Call, 105, 1, BarrierKind.UpAndIn, 103),
            new BarrierOption(Right.Call, 105, 1, BarrierKind.DownAndIn, 50, alreadyHit: true));

        Assert.All(prices, price => Assert.Equal(prices[0], price, 0.005));
    }

    [Theory]
    [InlineData("american")]
    [InlineData("bermudan")]
    [InlineData("continuous")]
    [InlineData("dated")]
    public void Greeks_match_the_changes_of_the_price(string product)
    {
        var greeks = Pricer.Price(Sde.Cev(2.5, 0.5), Spot, [Option(0)], new Auto(1e-4), Outputs.Greeks)[0].Greeks!;

        AssertClose((Price(spot: 100.5) - Price(spot: 99.5)) / 1, greeks.Delta);
        AssertClose((Price(spot: 102) - (2 * Price()) + Price(spot: 98)) / 4, greeks.Gamma);
        AssertClose((Price(rate: 0.055) - Price(rate: 0.045)) / 0.01, greeks.Rho);
        AssertClose((Price(sigma: 2.55) - Price(sigma: 2.45)) / 0.1, greeks.Parameters["sigma"]);
        AssertClose((Price(today: 0.02) - Price(today: -0.02)) / 0.04, greeks.Theta);

        Option Option(double today) => product switch
        {
            "american" => new American(Right.Put, 100, 1 - today),
            "bermudan" => new Bermudan(Right.Put, 100, 1 - today, [.. Quarters.Select(time => time - today)]),
            "continuous" => new BarrierOption(Right.Call, 100, 1 - today, BarrierKind.DownAndIn, 88),
            _ => new BarrierOption(Right.Call, 100, 1 - today, BarrierKind.UpAndOut, 125, [.. Quarters.Select(time => time - today)]),
        };
        double Price(double spot = 100, double rate = 0.05, double sigma = 2.5, double today = 0) => Sde.Cev(sigma, 0.5).Prices(Market.OfSpot(spot, rate, 0.01), new Auto(1e-4), Option(today))[0];
        static void AssertClose(double expected, double? actual) => Assert.Equal(expected, actual!.Value, 0.01 * Math.Abs(expected));
    }

    [Fact]
    public void An_option_exercised_today_moves_with_the_spot_alone()
    {
        var result = Pricer.Price(Sde.BlackScholes(0.2), Spot, [new American(Right.Put, 200, 1)], outputs: Outputs.Greeks)[0];

        Assert.Equal((100.0, -1.0, 0.0, 0.0), (result.Price, result.Greeks!.Delta!.Value, result.Greeks.Gamma!.Value, result.Greeks.Vega!.Value));
    }

    [Fact]
    public void What_is_not_supported_is_refused_by_name()
    {
        Option[] options = [new European(Right.Put, 100, 1), new American(Right.Put, 100, 1)];

        Assert.Equal("options[1].type", Assert.Single(Assert.Throws<InvalidInputException>(() => Pricer.Price(Sde.BlackScholes(0.2), Spot, options, new Euler(10, 1000))).Errors).Path);
        Assert.Equal("exerciseTimes[1]", Assert.Single(Assert.Throws<InvalidInputException>(() => new Bermudan(Right.Put, 100, 1, [0.5, 2])).Errors).Path);
    }
}
