using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Volatilities;

public sealed class ImpliedVolatilityTests(Service service) : IClassFixture<Service>
{
    private const string Route = "/v1/implied-volatilities";

    // Black's prices at 20%. At the money, Bachelier's volatility is the undiscounted price times √(2π).
    [Theory]
    [InlineData("""{"spot":100,"rate":0.05,"dividendYield":0.02}""", 100, 9.227005508154, "impliedVolatility", 0.2)]
    [InlineData("""{"forward":-10,"rate":0.05,"volatilityShift":110}""", -10, 7.577082146427, "impliedVolatility", 0.2)]
    [InlineData("""{"forward":-10}""", -10, 1, "impliedNormalVolatility", 2.5066282746310002)]
    public async Task A_price_gives_back_its_volatility(string market, double strike, double price, string field, double expected)
    {
        var answer = await service.Post(Route, QuotedPrices(market, $$"""{"id":"a","right":"call","strike":{{strike}},"expiry":1,"price":{{price}}}"""));

        Assert.Equal("a", (string?)answer.Results()[0]["id"]);
        Assert.Equal(expected, (double)answer.Results()[0][field]!, 1e-13);
    }

    [Fact]
    public async Task A_price_with_no_volatility_gets_null_and_the_bound_and_spoils_no_other()
    {
        var results = (await service.Post(Route, QuotedPrices(options: $"{PricedCall.With("'price':8", "'price':101")},{PricedCall}"))).Results();

        Assert.Contains("\"impliedVolatility\":null", results[0].ToJsonString(), StringComparison.Ordinal);
        Assert.Equal("noImpliedVolatility", (string?)results[0]["warnings"]![0]!["code"]);
        Assert.Contains("infinite volatility, 100", (string)results[0]["warnings"]![0]!["message"]!, StringComparison.Ordinal);
        Assert.Empty(results[1]["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData(",'price':8", "", "options[0].price", "Is required")]
    [InlineData("'price':8", "'price':1e13", "options[0].price", "Must be from")]
    [InlineData("'european'", "'digital'", "options[0].type", "Must be 'european'")]
    [InlineData("'expiry':1", "'expiry':-1", "options[0].expiry", "from 0 to 100")]
    [InlineData("'spot':100", "'spot':100,'volatilityShift':1e13", "market.volatilityShift", "Must be from")]
    [InlineData(PricedCall, "", "options", "1 to 10000")]
    public async Task A_fault_is_named(string from, string to, string path, string words) => (await service.Post(Route, QuotedPrices().With(from, to))).HasOnlyError(path, words);
}
