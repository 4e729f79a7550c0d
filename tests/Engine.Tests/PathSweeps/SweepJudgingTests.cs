using AeWeak.Engine.Tests.PathSweeps.References;

namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>A sweep that passes means something only if a wrong answer would fail it.</summary>
public class SweepJudgingTests
{
    private static readonly SweepRequest Request = OneStateRequests.Of(0) with
    {
        Market = new(100, ZeroCurve.Flat(0), ZeroCurve.Flat(0), []),
        Options = [new(Product.American, Right.Put, 100, 1)],
        Sigma = 0.2,
        Tolerance = null,
        WantsGreeks = true,
        Reference = _ => new([8, -0.5, 0.02, -4, -50, 40], new double[6]),
    };

    [Theory]
    [InlineData("barrierPassed", "", false, "Price Gamma Rho")]
    [InlineData("toleranceNotMet", "gamma", true, "Gamma Rho")]
    [InlineData("greekUncertain", "The gamma and theta may be off.", true, "Price Rho")]
    public void A_warning_excuses_only_what_it_names(string code, string message, bool counts, string misses)
    {
        // The price, gamma and rho are off by 1.1 times the promise, and the rest by 0.9 times.
        var greeks = new Greeks(-0.50045, 0.020022, null, -4.0036, -50.055, 40.036, new Dictionary<string, double?>());

        var verdict = Sweep.Judge(Request, 0, new Valuation(8.0011, 1e-3, new("adaptive"), [new(code, message)]) { Greeks = greeks });

        Assert.Equal(misses.Split(' ').Select(Enum.Parse<Measure>), verdict.SilentMisses);
        Assert.Equal((counts, false), (verdict.Warned, verdict.EstimateHolds));
    }
}
