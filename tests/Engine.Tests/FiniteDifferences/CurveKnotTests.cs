using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Tests.FiniteDifferences;

/// <summary>With β = 0 and next to no ν, SABR is Gaussian on any curve, while the grid still sees two states and a drift that jumps.</summary>
public class CurveKnotTests
{
    private const double Alpha = 12, Expiry = 2, Tolerance = 1e-3;
    private const int Nodes = 40;

    private static readonly European[] Calls = [.. new[] { 80, 95, 105, 115, 135 }.Select(strike => new European(Right.Call, strike, Expiry))];

    [Theory]
    [InlineData(0)]
    [InlineData(1e-5)]
    [InlineData(1e-4)]
    [InlineData(1e-3)]
    [InlineData(1e-2)]
    public void A_rough_curve_gives_the_gaussian_price(double roughness)
    {
        var rates = Rates(roughness);
        var growth = Math.Exp(Integral(rates, Expiry));
        var variance = rates.Select(node => node.Time).Prepend(0).Zip(rates, (from, to) =>
            GaussLegendreRule.Integrate(time => Math.Pow(Alpha * growth * Math.Exp(-Integral(rates, time)), 2), from, to.Time, 8)).Sum();

        foreach (var (call, found) in Calls.Zip(Price(rates)))
        {
            Assert.Equal(Exact.NormalCall(100 * growth, Math.Sqrt(variance), call.Strike) / growth, found.Price, found.ErrorEstimate!.Value);
            Assert.InRange(found.ErrorEstimate.Value, 0, Tolerance);
        }
    }

    [Fact]
    public void Steps_span_the_nodes_of_a_smooth_curve_and_end_on_those_of_a_rough_one()
    {
        Assert.InRange(Price(Rates(0))[0].Method.Steps!.Value, 1, Nodes - 1);
        Assert.InRange(Price(Rates(1e-2))[0].Method.Steps!.Value, 2 * Nodes, int.MaxValue);
    }

    private static ZeroRate[] Rates(double roughness)
    {
        var random = new Random(3);
        var times = Enumerable.Range(1, Nodes).Select(node => Expiry * node / Nodes);
        return [.. times.Select(time => new ZeroRate(time, 0.03 + (0.004 * Math.Sqrt(time)) + (roughness * random.NextDouble())))];
    }

    /// <summary>Of the short rate.</summary>
    private static double Integral(ZeroRate[] rates, double time) =>
        time * MathNet.Numerics.Interpolate.Linear(rates.Select(node => node.Time), rates.Select(node => node.Rate)).Interpolate(Math.Max(time, rates[0].Time));

    private static Valuation[] Price(ZeroRate[] rates) =>
        Schemes.OnGrid(Sde.Sabr(Alpha, 0, 1e-6, 0), Market.OfSpot(100).WithRateCurve(rates), Calls, Tolerance);
}
