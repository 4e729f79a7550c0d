using AeWeak.Engine.Studies;

namespace AeWeak.Engine.Tests.Studies;

/// <summary>Expected values come from a separate implementation of the operator in Python, as do the files in Data.</summary>
public class PaperStudyTests
{
    private static readonly Lazy<PaperReport> Report = new(() => Shards.Finish(() => new PaperStudy()));

    private static readonly Dictionary<string, ReferenceCase> Known =
        new[] { "paper-operator", "cev", "sabr" }.SelectMany(file => ReferenceCase.Strips(file).Values).SelectMany(strip => strip).ToDictionary(one => one.Id);

    [Theory]
    [InlineData(1, "cev-T1", "m = 1, n = 1", "m1-n1-g1")]
    [InlineData(1, "cev-T1", "m = 2, n = 2", "m2-n2-g1")]
    [InlineData(2, "cev-T10", "m = 2, n = 1", "m2-n1-g1")]
    [InlineData(3, "sabr-T1", "m = 1, n = 2", "m1-n2-g1")]
    [InlineData(4, "sabr-T2", "m = 1, n = 1", "m1-n1-g1")]
    public void Error_rates_are_per_cent_of_the_out_of_the_money_price(int figure, string example, string curve, string scheme)
    {
        foreach (var strike in new[] { 50, 100 })
        {
            var (approximate, exact) = (Known[$"{example}-{scheme}-K{strike}"].Price, Known[$"paper-{example}-K{strike}"].Price);
            Assert.Equal(100 * (approximate - exact) / exact, At(strike, Values(figure, curve)), tolerance: 100 * 2e-6 / exact);
        }
    }

    [Theory]
    [InlineData(7, "γ = 0.1", "m1-n2-g0.1")]
    [InlineData(7, "γ = 0.33", "m1-n2-g0.33")]
    [InlineData(7, "γ = 2", "m1-n2-g2")]
    [InlineData(8, "γ = 0.5", "m1-n3-g0.5")]
    [InlineData(8, "γ = 1.5", "m1-n3-g1.5")]
    public void Errors_by_time_grid_are_in_price_units(int figure, string curve, string scheme) =>
        Assert.Equal(Known[$"cev-T1-{scheme}-K50"].Price - Known["paper-cev-T1-K50"].Price, At(50, Values(figure, curve)), tolerance: 1e-5);

    [Theory]
    [InlineData(5, "m = 1, n = 2", 0.0496)]
    [InlineData(5, "m = 1, n = 3", 0.0266)]
    [InlineData(6, "m = 2, n = 2", 0.00661)]
    public void Largest_errors_have_the_known_three_digits(int figure, string curve, double expected) =>
        Assert.Equal($"{expected:G3}", $"{Values(figure, curve).Max(Math.Abs):G3}");

    [Theory]
    [InlineData(5, "m = 1, n = 3, predicted", 0.816496580927726)] // √(2/3)
    [InlineData(6, "m = 2, n = 2, predicted", 0.282842712474619)] // 0.4 / √2
    public void The_rules_scale_the_error_of_order_one_with_two_steps(int figure, string curve, double factor) =>
        Assert.All(Values(figure, curve).Zip(Values(figure, "m = 1, n = 2")), pair => Assert.Equal(factor * pair.Second, pair.First, tolerance: 1e-15));

    [Fact]
    public void The_best_time_grid_is_nearly_even() => Assert.Equal(0.9814, Report.Value.BestPartitionExponent, tolerance: 5e-5);

    [Fact]
    public void The_exact_prices_of_all_eight_figures_meet_the_tolerance_asked_of_them()
    {
        Assert.Equal(Enumerable.Range(1, 8), Report.Value.Figures.Select(one => one.Figure.Number));
        Assert.All(Report.Value.Figures, one => Assert.InRange(one.ReferenceError, 0, 2e-6));
    }

    private static double[] Values(int number, string name)
    {
        var figure = Report.Value.Figures[number - 1];
        return figure.Figure.Curves.Zip(figure.Values).Single(curve => curve.First.Name == name).Second;
    }

    private static double At(double strike, double[] values) => PaperExample.Strikes.Zip(values).Single(point => point.First == strike).Second;
}
