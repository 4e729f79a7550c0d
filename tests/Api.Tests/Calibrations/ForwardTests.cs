using static AeWeak.Api.Tests.Calibrations.Chains;

namespace AeWeak.Api.Tests.Calibrations;

public sealed class ForwardTests(Service service) : IClassFixture<Service>
{
    [Fact]
    public async Task A_yield_without_a_spot_takes_the_forwards_back_to_one()
    {
        var fit = (await service.Fit("{'type':'blackScholes'}", "{'dividendYield':0.03}", BothSides(0.5, 1))).Ok();

        Assert.Equal(100, (double)fit["market"]!["spot"]!, 1e-8);
        Assert.Equal(0.2, (double)fit["model"]!["sigma"]!, 1e-8);
    }

    [Theory]
    [InlineData(1, 0.02, "", "forwardMismatch")]
    [InlineData(5, 0.02, "", "mixedSwaps")]
    [InlineData(5, null, "'groupBy':'expiry'", "forwardAssumed")]
    public async Task A_swaption_that_is_not_fitted_on_its_own_forward_is_warned_of(double expiry, double? forward, string more, string code)
    {
        JsonObject[] quotes = [Quote(1, 0.01), Quote(expiry, forward)];

        var answer = (await service.Fit("{'type':'bachelier'}", "{}", quotes, more)).Ok();

        Assert.Equal([code], (answer["fits"]?[1] ?? answer)["warnings"].Codes());

        static JsonObject Quote(double expiry, double? forward) => Node(new { expiry, forward, tenor = "5Y", strikeOffset = 0, impliedNormalVolatility = 0.005 });
    }
}
