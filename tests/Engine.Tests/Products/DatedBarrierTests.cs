namespace AeWeak.Engine.Tests.Products;

/// <summary>A barrier that is watched only at expiry is a spread of Europeans and digitals, wherever today's spot is.</summary>
public class DatedBarrierTests
{
    private static readonly Sde Model = Sde.BlackScholes(0.25);

    private static readonly BarrierOption KnockOut = new(Right.Call, 80, 1, BarrierKind.DownAndOut, 90, [1]);

    [Theory]
    [InlineData(85, true)]
    [InlineData(90, true)]
    [InlineData(95, false)]
    public void A_spot_past_the_level_warns_and_is_no_hit(double spot, bool warns)
    {
        var result = Pricer.Price(Model, Market.OfSpot(spot, 0.03), [KnockOut])[0];

        Assert.Equal(Replicated(spot), result.Price, 1e-5 * spot);
        Assert.Equal(warns ? ["barrierPassed"] : [], result.Warnings.Select(warning => warning.Code));
        Assert.All(result.Warnings, warning => Assert.Contains("alreadyHit", warning.Message, StringComparison.Ordinal));
    }

    [Fact]
    public void It_is_hit_on_a_date_that_is_today_or_by_being_told()
    {
        var results = Pricer.Price(Model, Market.OfSpot(85, 0.03),
        [
            new BarrierOption(Right.Call, 80, 1, BarrierKind.DownAndOut, 90, [0, 1]),
            new BarrierOption(Right.Call, 80, 1, BarrierKind.DownAndOut, 90, [1], alreadyHit: true),
        ]);

        Assert.All(results, result => Assert.Equal((0, 0), (result.Price, result.Warnings.Count)));
    }

    [Fact]
    public void Scenarios_follow_the_same_rule()
    {
        double[] factors = [0.8, 0.85, 0.95, 1.05, 1.1];

        var valued = new Book([new(KnockOut)]).Price(Model, Market.OfSpot(100, 0.03), [.. factors.Select(factor => new MarketScenario { SpotFactor = factor })]);

        foreach (var (factor, totals) in factors.Zip(valued.Scenarios.Select(scenario => scenario.Totals)))
        {
            Assert.Equal(Replicated(100 * factor), totals.Value, 1e-3);
            Assert.Equal(factor < 0.9 ? ["barrierPassed"] : [], totals.Warnings.Select(warning => warning.Code));
        }
    }

    private static double Replicated(double spot)
    {
        var parts = Pricer.Price(Model, Market.OfSpot(spot, 0.03), [new European(Right.Call, 90, 1), new Digital(Right.Call, 90, 1)], new ClosedForm());
        return parts[0].Price + (10 * parts[1].Price);
    }
}
