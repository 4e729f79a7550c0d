using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Pricing;

public sealed class AnnuityTests(Service service) : IClassFixture<Service>
{
    private const string Forward = """{"forward":100}""", Swap = """{"forward":100,"annuity":4}""";

    [Fact]
    public async Task An_annuity_scales_the_price_its_tolerance_and_greeks_but_no_volatility()
    {
        var request = Prices(Sabr, Forward, Call.And("'quantity':2"), """{"type":"adaptive","tolerance":0.001}""").Asking("greeks", "impliedVolatility");
        var plain = (await service.Price(request)).Results()[0];

        var answer = await service.Price(request.With(Forward, Swap).With("0.001", "0.004"));

        var swaption = answer.Results()[0];
        Assert.All(["price", "errorEstimate"], field => Assert.Equal(4 * (double)plain[field]!, (double)swaption[field]!));
        Assert.All(["delta", "gamma", "theta", "vega"], name => Assert.Equal(4 * (double)plain["greeks"]![name]!, (double)swaption["greeks"]![name]!));
        Assert.Equal(0, (double)swaption["greeks"]!["rho"]!);
        Assert.Equal((double)plain["impliedVolatility"]!, (double)swaption["impliedVolatility"]!);
        Assert.Equal(8 * (double)plain["price"]!, (double)answer.Ok()["totals"]!["value"]!);
    }

    [Fact]
    public async Task A_swaptions_price_gives_back_its_volatility()
    {
        var price = (await service.Price(Prices(BlackScholes, Swap, method: "null"))).Prices()[0];

        var implied = await service.Post("/v1/implied-volatilities", QuotedPrices(Swap, Call.And($"'price':{price:R}")));

        Assert.Equal(0.2, (double)implied.Results()[0]["impliedVolatility"]!, 1e-12);
    }

    [Theory]
    [InlineData("'forward'", "'spot'", "market.annuity", "forward")]
    [InlineData("'annuity':4", "'annuity':4,'rate':0.01", "market.annuity", "not both")]
    [InlineData("'annuity':4", "'annuity':0", "market.annuity", "above 0")]
    [InlineData("european", "digital", "options[0].type", "Must be european")]
    public async Task It_is_only_for_a_european_on_a_forward(string from, string to, string path, string words) =>
        (await service.Price(Prices(market: Swap).With(from, to))).HasOnlyError(path, words);
}
