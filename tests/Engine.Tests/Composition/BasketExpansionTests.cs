using AeWeak.Engine.Expansions;
using AeWeak.Engine.Tests.Simulation.Sweep;
using AeWeak.Engine.Valuations;
using Xunit.Abstractions;

namespace AeWeak.Engine.Tests.Composition;

public class BasketExpansionTests(ITestOutputHelper output)
{
    /// <summary>Baskets, spreads and sums of square-root states. Those that the weights do not take are left out. AEWEAK_SWEEP is how many are drawn.</summary>
    [Fact]
    public void Weighted_baskets_match_independent_prices_and_greeks()
    {
        var drawn = SweepOutcome.Seeds(quickSize: 60).Select(seed => (Seed: seed, Case: new RandomCases(seed).DrawSum())).ToList();
        var outcomes = drawn.Where(one => IsTaken(one.Seed, one.Case)).Select(one => SweepOutcome.Of(one.Seed, one.Case, looseness: 1)).ToList();
        SweepOutcome.Report(outcomes, output.WriteLine);

        Assert.InRange(outcomes.Count, 0.2 * drawn.Count, drawn.Count);
        Assert.All(outcomes, outcome => Assert.True(outcome is { IsCovered: true, IsSilentMiss: false, Result.Method.Steps: 1 }, outcome.ToString()));
    }

    /// <summary>A typed payoff is always simulated.</summary>
    [Theory]
    [InlineData(0.4, true)]
    [InlineData(6, false)]
    public void A_cev_basket_is_weighted_or_simulated_to_the_same_price(double expiry, bool isWeighted)
    {
        var model = Sde.Parse(new SdeDefinition(
        [
            new("A", "r * A", ["2 * sqrt(A)", "0", "0"]) { LowerBound = 0 },
            new("B", "r * B", ["0", "B^0.7", "0"]) { Initial = 90, LowerBound = 0 },
            new("C", "r * C", ["0", "0", "0.3 * (C + 20)"]) { Initial = 110 },
        ])
        {
            Correlation = [[1, 0.5, -0.2], [0.5, 1, 0.3], [-0.2, 0.3, 1]],
            Underlying = "(A + B + C) / 3",
        });
        Option[] options = [new European(Right.Put, 95, expiry), new PayoffOption("max(95 - (A + B + C) / 3, 0)", expiry)];

        var results = Pricer.Price(model, Market.OfSpot(100, 0.02), options, new Auto(isWeighted ? 1e-3 : 0.05));

        Assert.Equal(isWeighted ? "adaptive" : "momentMatching", results[0].Method.Type);
        Assert.Equal("momentMatching", results[1].Method.Type);
        Assert.Equal(results[1].Price, results[0].Price, results[0].ErrorEstimate!.Value + results[1].ErrorEstimate!.Value);
    }

    private static bool IsTaken(int seed, SimulatedCase drawn)
    {
        var (request, tolerance) = SweepOutcome.RequestOf(seed, drawn, looseness: 1);
        return new BasketExpansionMethod(request, new ErrorTolerance(request.Scales, tolerance)).WhyNot(drawn.Option.Lower(request.Process.Shape)) is null;
    }
}
