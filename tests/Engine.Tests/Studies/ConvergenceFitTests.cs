using AeWeak.Engine.Studies;

namespace AeWeak.Engine.Tests.Studies;

public class ConvergenceFitTests
{
    private static readonly int[] Steps = [8, 1, 2, 4];

    [Fact]
    public void A_power_law_gives_its_exponent()
    {
        var fit = Assert.Single(Fit(referenceError: 0, n => new(10 + (0.3 * Math.Pow(n, -1.5)), null, null)));
        Assert.Equal(1.5, fit.Order!.Value, tolerance: 1e-10);
        Assert.Equal([1, 2, 4, 8], fit.Steps);
        Assert.Null(fit.Note);
    }

    [Fact]
    public void Errors_near_the_references_own_are_left_out()
    {
        var fit = Assert.Single(Fit(referenceError: 0.01, n => new(10 + Math.Max(1.0 / (n * n), 0.025), null, null)));
        Assert.Equal(2, fit.Order!.Value, tolerance: 1e-10);
        Assert.Equal("Left out steps 8: the error is within 3 times the reference's own, which is 0.01.", fit.Note);
    }

    [Fact]
    public void Noise_gives_no_order()
    {
        var fit = Assert.Single(Fit(referenceError: 1e-9, n => new(10 + (0.1 / n), null, 0.02)));
        Assert.Null(fit.Order);
        Assert.StartsWith("No order can be fitted", fit.Note);
        Assert.Contains("steps 2, 4, 8: the error is within 3 standard errors", fit.Note);
    }

    [Fact]
    public void An_exact_method_gives_no_order() => Assert.Null(Assert.Single(Fit(referenceError: 0, _ => new(10, null, null))).Order);

    [Fact]
    public void A_growing_error_and_a_reference_of_unknown_error_are_named()
    {
        var fit = Assert.Single(Fit(referenceError: null, n => new(10.0 + n, null, null)));
        Assert.Equal(-1, fit.Order!.Value, tolerance: 1e-10);
        Assert.Contains("does not fall", fit.Note);
        Assert.Contains("no error estimate", fit.Note);
    }

    [Fact]
    public void A_family_shares_every_setting_but_the_steps()
    {
        PricingMethod[] methods =
        [
            new Expansion(1, 1), new Expansion(1, 2), new Expansion(2, 4), new Expansion(1, 4, partitionExponent: 2), new Expansion(1, 4, driftScaling: 2),
            new Euler(1, 1000), new Euler(2, 2000), new Euler(4, 1000, seed: 2), new Euler(1, 1000),
            new MonteCarlo(1, 1, 1000), new MonteCarlo(1, 2, 1000, sampling: Sampling.PseudoRandom), new Cubature(3, 1), new Cubature(5, 2), new Hagan(), new Hagan(),
        ];
        var fit = Assert.Single(BenchmarkReport.Of(One(new(10, 0, null)), methods.Select(method => (method, One(new(11, null, null))))).Convergence);
        Assert.Equal("expansion, order 1", fit.Family);
        Assert.Equal([1, 2], fit.Steps);
    }

    private static Measurement One(MeasuredPrice estimate) => new([estimate], [], 1);

    private static IReadOnlyList<ConvergenceFit> Fit(double? referenceError, Func<int, MeasuredPrice> estimate) =>
        BenchmarkReport.Of(One(new(10, referenceError, null)), Steps.Select(n => ((PricingMethod)new Euler(n, 1000), One(estimate(n))))).Convergence;
}
