using AeWeak.Engine.Analytic;
using MathNet.Numerics;
using static AeWeak.Engine.Tests.Analytic.Formulas;

namespace AeWeak.Engine.Tests.Analytic;

public sealed class ClosedFormReferenceTests
{
    private static readonly Market Plain = Market.OfSpot(100);

    [Theory]
    [InlineData("cev")]
    [InlineData("heston")]
    public void Prices_match_the_reference(string file) => Assert.All(ReferenceCase.Strips(file).Values, strip =>
    {
        var valuations = strip[0].Model.Closed(strip[0].Market, [.. strip.Select(one => (StrikeOption)one.Option)]);
        foreach (var (one, valuation) in strip.Zip(valuations))
        {
            var scale = one.Option is Digital ? 1 : one.Market.Spot;
            Assert.Equal(one.Price, valuation.Price, 1e-11 * scale);
            Assert.InRange(valuation.ErrorEstimate!.Value, 0, 1e-10 * scale);
            Assert.Empty(valuation.Warnings);
        }
    });

    [Theory]
    [InlineData("cev", 4)]
    [InlineData("heston", 8)]
    public void Greeks_match_the_reference(string file, int count)
    {
        ReferenceCase[] cases = [.. ReferenceCase.Strips(file).Values.SelectMany(strip => strip).Where(one => one.Line["greeks"] is not null)];

        Assert.Equal(count, cases.Length);
        Assert.All(cases, one =>
        {
            var (expected, greeks) = (one.Line["greeks"]!, one.Model.WithGreeks(one.Market, (StrikeOption)one.Option).Greeks!);
            foreach (var (name, value) in new[] { ("delta", greeks.Delta), ("gamma", greeks.Gamma), ("theta", greeks.Theta), ("rho", greeks.Rho) })
                Assert.Equal(1, value!.Value / (double)expected[name]!, 1e-7);
            foreach (var (name, value) in expected["parameters"]!.AsObject())
                Assert.Equal(1, greeks.Parameters[name]!.Value / (double)value!, 1e-7);
        });
    }

    // From mpmath at 50 digits: the Poisson mixture, or the inverse of its characteristic function.
    [Theory]
    [InlineData(0.9999, 0.2, 1.0 / 365, 101, 0.0961083553123323, 0.16949226243067042)]
    [InlineData(0.9999, 0.2, 30, 300, 14.279954443238399, 0.060475546588498096)]
    [InlineData(1 - 1e-12, 0.3, 1, 120, 5.440563467763691, 0.2243037662067959)]
    [InlineData(0, 30, 30, 150, 38.979603870194, 0.3163800829047172)]
    [InlineData(0.5, 2, 1.0 / 8760, 100.2, 0.02011074666887739, 0.17463269111657234)]
    [InlineData(0.97, 2.5, 30, 100, 99.99999237139288, 6.30982867829744e-08)]
    public void Hard_cev_prices_are_within_their_estimates(double beta, double sigma, double expiry, double strike, double call, double digital)
    {
        var valuations = Sde.Cev(sigma, beta).Closed(Plain, Call(strike, expiry), new Digital(Right.Call, strike, expiry));

        AssertWithinEstimate(call, valuations[0]);
        AssertWithinEstimate(digital, valuations[1]);
    }

    // From mpmath's quadrature of Lewis's integral at 32 digits.
    [Theory]
    [InlineData(0.04, 1.5, 0.06, 0.4, -0.7, 1.0 / 8760, 100.3, 0.0076489113145737945)]
    [InlineData(0.04, 0, 0.06, 0.5, -0.5, 30, 150, 2.017828397979064)]
    [InlineData(0, 2, 0.05, 0.6, -0.3, 0.5, 105, 1.4726147891298205)]
    [InlineData(0.04, 1.5, 0.06, 0.4, -1, 1, 110, 3.3615499572477634)]
    [InlineData(0.04, 1.5, 0.06, 0.4, 1, 1, 90, 13.047608735487495)]
    [InlineData(0.04, 1.5, 0.06, 1e-7, -0.7, 2, 110, 9.230710379035738)]
    [InlineData(0.09, 0.2, 0.09, 1.5, 0.8, 20, 5000, 29.938005791575655)]
    public void Hard_heston_prices_are_within_their_estimates(double v0, double kappa, double theta, double xi, double rho, double expiry, double strike, double call) =>
        AssertWithinEstimate(call, Sde.Heston(v0, kappa, theta, xi, rho).Closed(Plain, Call(strike, expiry))[0]);

    // With ρ = 1 and ξ = 2κ, ln S is linear in v, whose noncentral χ² law SciPy gives.
    [Fact]
    public void A_transform_that_barely_decays_still_gives_the_price_and_gamma()
    {
        var model = Sde.Heston(0.04, 0.5, 0.04, 1, 1);

        AssertWithinEstimate(0.08260866029354028, model.Closed(Plain, new Digital(Right.Call, 100, 2))[0]);
        Assert.Equal(0.004348718083405147, model.WithGreeks(Plain, Call(100, 2)).Greeks!.Gamma!.Value, 1e-10);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(Math.PI)]
    [InlineData(-4.493409457909064)]
    [InlineData(31.9)]
    [InlineData(32.1)]
    [InlineData(-900)]
    public void Spherical_bessel_functions_match_the_librarys(double x)
    {
        var values = new double[FilonPanel.Order];
        SphericalBessel.FirstKind(x, values);

        Assert.All(values, (value, n) => Assert.Equal(Math.Pow(Math.Sign(x), n) * SpecialFunctions.SphericalBesselJ(n, Math.Abs(x)), value, 1e-14));
    }

    private static void AssertWithinEstimate(double expected, Valuation valuation)
    {
        Assert.Equal(expected, valuation.Price, valuation.ErrorEstimate!.Value);
        Assert.InRange(valuation.ErrorEstimate.Value, 0, 1e-9);
    }
}
