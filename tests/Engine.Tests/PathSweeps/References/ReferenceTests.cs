namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>The references judge the engine, so they are checked without it.</summary>
public class ReferenceTests
{
    private static readonly MarketData Curved = new(
        100,
        new([new(0.1, 0.06), new(0.4, 0.045), new(2, 0.02)]),
        new([new(0.05, 0.01), new(0.7, 0.03)]),
        [new(0.02, 1.5), new(0.5, 2)]);

    public static TheoryData<string> Recorded => [.. Cases.Keys];

    private static Dictionary<string, ReferenceCase> Cases { get; } = ReferenceCase.Strips("markets").Concat(ReferenceCase.Strips("exotics"))
        .SelectMany(strip => strip.Value)
        .Where(one => (string?)one.Line["model"]!["type"] == "blackScholes" && one.Option is American or Bermudan or BarrierOption)
        .ToDictionary(one => one.Id);

    [Theory]
    [MemberData(nameof(Recorded))]
    public void Match_the_recorded_prices(string id)
    {
        var line = Cases[id].Line;
        var one = new BlackScholesCase((double)line["model"]!["sigma"]!, MarketData.Read(line["market"]!), Terms.Read(line["option"]!));

        var (price, uncertainty) = one.Value()[Measure.Price];

        Assert.InRange(uncertainty, 0, 1e-6 * one.Market.Spot);
        Assert.Equal(Cases[id].Price, price, uncertainty + Cases[id].Uncertainty);
    }

    [Theory]
    [InlineData("American", Right.Put)]
    [InlineData("American", Right.Call)]
    [InlineData("Bermudan", Right.Put)]
    [InlineData("DatedBarrier", Right.Call)]
    [InlineData("ContinuousBarrier", Right.Call)]
    public void Greeks_are_the_changes_of_the_price_on_curves_and_dividends(string product, Right right)
    {
        const double step = 2e-4;
        var terms = new Terms(Enum.Parse<Product>(product), right, 98, 1) { Dates = product is "Bermudan" or "DatedBarrier" ? [0.03, 0.5, 0.8] : [], Level = 93 };
        var one = new BlackScholesCase(0.25, Curved, terms);

        var found = one.Value();

        AssertChange(Measure.Delta, Measure.Price, move => one with { Market = Curved with { Spot = 100 + move } }, 100 * step);
        AssertChange(Measure.Gamma, Measure.Delta, move => one with { Market = Curved with { Spot = 100 + move } }, 500 * step);
        AssertChange(Measure.Theta, Measure.Price, move => one with { Market = Curved.Later(move), Terms = terms.Later(move) }, step);
        AssertChange(Measure.Vega, Measure.Price, move => one with { Sigma = 0.25 + move }, 5 * step);
        AssertChange(Measure.Rho, Measure.Price, move => one with { Market = Curved with { Rates = Shifted(Curved.Rates, move) } }, step);

        void AssertChange(Measure greek, Measure of, Func<double, BlackScholesCase> moved, double move)
        {
            var change = (moved(move).Value()[of].Value - moved(-move).Value()[of].Value) / (2 * move);
            Assert.Equal(change, found[greek].Value, 0.3 * one.Promise(greek, change));
        }

        static ZeroCurve Shifted(ZeroCurve curve, double move) => new([.. curve.Nodes.Select(node => node with { Rate = node.Rate + move })]);
    }

    [Theory]
    [InlineData(Right.Call, BarrierKind.DownAndOut, 99.8, 0.3)]
    [InlineData(Right.Call, BarrierKind.UpAndOut, 115, 0.2)]
    [InlineData(Right.Put, BarrierKind.DownAndOut, 80, 0.4)]
    [InlineData(Right.Call, BarrierKind.UpAndOut, 107, 0.01)]
    public void The_grid_matches_the_reflection(Right right, BarrierKind kind, double level, double sigma) => AssertAgree(
        new(sigma, new(100, ZeroCurve.Flat(0.07), ZeroCurve.Flat(0.01), []), new(Product.ContinuousBarrier, right, 101, 1) { Barrier = kind, Level = level }),
        Reflection.Value);

    /// <summary>With no yield and positive rates, a call is exercised only just before a dividend.</summary>
    [Fact]
    public void The_grid_matches_the_quadrature() => AssertAgree(
        new(0.25, Curved with { Yields = ZeroCurve.Flat(0), Dividends = [new(0.3, 4)] }, new(Product.American, Right.Call, 90, 0.3)),
        one => Quadrature.Value(one with { Market = one.Market with { Dividends = [] }, Terms = one.Terms.AsEuropean() }));

    private static void AssertAgree(BlackScholesCase one, Func<BlackScholesCase, Reference> other)
    {
        var gap = ExtrapolatedGrid.Value(one) - other(one);
        Assert.All(Reference.Measures, measure => Assert.InRange(Math.Abs(gap[measure].Value), 0, gap[measure].Uncertainty));
    }
}
