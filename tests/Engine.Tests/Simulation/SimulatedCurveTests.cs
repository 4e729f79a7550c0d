namespace AeWeak.Engine.Tests.Simulation;

public class SimulatedCurveTests
{
    /// <summary>At one year the zero rate is 0.07 and the zero yield 0.02. No node is at the end of an equal step.</summary>
    private static readonly Market Curved = Market.OfSpot(100).WithRateCurve([new(0.03, 0.01), new(0.37, 0.09), new(0.7, 0.06), new(1.6, 0.09)]).WithDividendCurve([new(0, 0), new(2, 0.04)]);

    private static readonly European Call = new(Right.Call, 100, 1);

    [Theory]
    [InlineData("auto", 0)]
    [InlineData("monteCarlo", 0.002)]
    [InlineData("euler", 0.02)]
    [InlineData("cubature", 0.005)]
    public void Every_simulation_follows_the_curves(string name, double bias)
    {
        PricingMethod method = name switch { "auto" => new Auto(0.005), "euler" => new Euler(200, 100_000), "cubature" => new Cubature(5, 16), _ => new MonteCarlo(2, 4, 100_000) };

        var result = Pricer.Price(name == "auto" ? ThreeStates.Idle("0.25 * S") : Sde.BlackScholes(0.25), Curved, [Call], method)[0];

        Assert.Empty(result.Warnings);
        Assert.Equal(Exactly(0.07, 0.02), result.Price, result.ErrorEstimate ?? (bias + (4 * result.StandardError!.Value)));
    }

    [Fact]
    public void The_expansion_warns_only_of_a_node_before_the_expiry()
    {
        var straight = Market.OfSpot(100).WithRateCurve([new(0, 0.01), new(2, 0.09)]);

        var (smooth, kinked) = (Price(straight), Price(Curved));

        Assert.Empty(smooth.Warnings);
        Assert.Equal(Exactly(0.05, 0), smooth.Price, 1e-3);
        Assert.Equal("expansionUnreliable", Assert.Single(kinked.Warnings).Code);

        static Valuation Price(Market market) => Pricer.Price(Sde.BlackScholes(0.25), market, [Call], new Expansion(4, 8))[0];
    }

    private static double Exactly(double rate, double yield) => Math.Exp(-rate) * Exact.LognormalCall(100 * Math.Exp(rate - yield), 0.25, 100);
}
