namespace AeWeak.Engine.Tests.Markets;

/// <summary>Products on zero curves and cash dividends, as a desk sends them.</summary>
public class RealMarketTests
{
    private static readonly Dictionary<string, ReferenceCase[]> Reference = ReferenceCase.Strips("markets");

    public static TheoryData<string> Strips => [.. Reference.Keys];

    [Theory]
    [MemberData(nameof(Strips))]
    public void Meets_the_default_tolerance_without_a_warning(string id)
    {
        var strip = Reference[id];
        var outputs = strip[0].Line["greeks"] is null ? Outputs.None : Outputs.Greeks;

        var results = Pricer.Price(strip[0].Model, strip[0].Market, [.. strip.Select(one => one.Option)], outputs: outputs);

        foreach (var (one, result) in strip.Zip(results))
        {
            Assert.Empty(result.Warnings);
            Accuracy.AssertHolds(one.Price, result, limit: 1e-5 * one.Scale, one.Uncertainty);
            if (one.Line["greeks"] is not { } greeks)
                continue;

            // Within 0.1% of the Greek, or of its size at the money.
            var (delta, gamma) = ((double)greeks["delta"]!, (double)greeks["gamma"]!);
            var move = one.Scale * (double)one.Line["model"]!["sigma"]! * Math.Sqrt(one.Option.Expiry);
            Assert.Equal(delta, result.Greeks!.Delta!.Value, 1e-3 * Math.Max(Math.Abs(delta), 0.5));
            Assert.Equal(gamma, result.Greeks.Gamma!.Value, 1e-3 * Math.Max(Math.Abs(gamma), 0.4 / move));
        }
    }
}
