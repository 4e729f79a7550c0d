using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Pricing;

public sealed class PricesTests(Service service) : IClassFixture<Service>
{
    private const string Strip = """
        {"type":"european","right":"put","strike":80,"expiry":1},
        {"type":"european","right":"call","strike":100,"expiry":1},
        {"type":"european","right":"call","strike":120,"expiry":1}
        """;

    // Computed by a separate implementation of the paper's operator in Python, to 1e-9.
    [Theory]
    [InlineData(Cev, 7.0985376698, 15.87795949, 8.5210761709)]
    [InlineData(TypedCev, 7.0985376698, 15.87795949, 8.5210761709)]
    [InlineData(Sabr, 3.6617104469, 11.885098157, 5.2475693262)]
    public async Task The_papers_examples_give_its_prices_in_order(string model, double put80, double call100, double call120)
    {
        var prices = (await service.Price(Prices(model, options: Strip))).Prices();

        Assert.Equal([put80, call100, call120], prices, (expected, actual) => Math.Abs(expected - actual) < 1e-5);
    }

    // Black-Scholes and Black values with d1 = 0.25, d2 = 0.05 for the spot, and d1 = 0.1 for the forward.
    [Theory]
    [InlineData("""{"spot":100,"rate":0.05,"dividendYield":0.02}""", "european", 9.227005508154)]
    [InlineData("""{"spot":100,"rate":0.05,"dividendYield":0.02}""", "digital", 0.494581091053)]
    [InlineData("""{"forward":100,"rate":0.05}""", "european", 7.577082146427)]
    public async Task Rates_and_forwards_reach_the_price(string market, string type, double expected)
    {
        var request = Prices("""{"type":"blackScholes","sigma":0.2}""", market, Call.With("european", type));

        Assert.Equal(expected, (await service.Price(request)).Prices().Single(), 1e-7);
    }

    [Theory]
    [InlineData(
        """{"type":"bachelier","sigma":20}""",
        """{"type":"custom","state":[{"name":"S","drift":"0","diffusion":["20"]}]}""")]
    [InlineData(
        """{"type":"cev","sigma":2,"beta":0.5,"shift":30}""",
        """{"type":"custom","state":[{"name":"S","drift":"0","diffusion":["2 * sqrt(S + 30)"],"lowerBound":-30}]}""")]
    [InlineData(
        """{"type":"sabr","alpha":1.5,"beta":0.5,"nu":0.1,"rho":-0.3,"shift":30}""",
        """
        {"type":"custom","correlation":[[1,-0.3],[-0.3,1]],"state":[
          {"name":"S","drift":"0","diffusion":["a * sqrt(S + 30)","0"],"lowerBound":-30},
          {"name":"a","initial":1.5,"drift":"0","diffusion":["0","0.1 * a"]}]}
        """)]
    [InlineData(
        """{"type":"heston","v0":0.09,"kappa":0.5,"theta":0.08,"xi":0.05,"rho":-0.6}""",
        """
        {"type":"custom","correlation":[[1,-0.6],[-0.6,1]],"state":[
          {"name":"S","drift":"0","diffusion":["sqrt(v) * S","0"],"lowerBound":0},
          {"name":"v","initial":0.09,"drift":"0.5 * (0.08 - v)","diffusion":["0","0.05 * sqrt(v)"],"lowerBound":0}]}
        """)]
    public async Task Each_field_of_a_model_means_what_its_equation_says(string builtIn, string typed)
    {
        var expected = (await service.Price(Prices(typed, options: Strip))).Prices();

        Assert.Equal(expected, (await service.Price(Prices(builtIn, options: Strip))).Prices(), (left, right) => Math.Abs(left - right) < 1e-6);
    }

    [Fact]
    public async Task A_result_has_its_id_and_what_ran()
    {
        var method = """{"type":"expansion","order":1,"steps":3,"partitionExponent":1.5,"driftScaling":2}""";
        var answer = (await service.Price(Prices("""{"type":"bachelier","sigma":20}""", options: $"{Call.With("{", "{'id':'<é>',")},{Call}", method: method))).Ok();

        var named = answer["results"]![0]!.AsObject();
        Assert.Equal(["id", "price", "errorEstimate", "method", "warnings"], named.Select(field => field.Key));
        Assert.Equal("<é>", (string?)named["id"]);
        Assert.Null(named["errorEstimate"]);
        Assert.Equal(method, named["method"]!.ToJsonString());
        Assert.Empty(named["warnings"]!.AsArray());
        Assert.False(answer["results"]![1]!.AsObject().ContainsKey("id"));
        Assert.Equal(["results", "elapsedMs", "engineVersion"], answer.AsObject().Select(field => field.Key));
    }

    [Fact]
    public async Task A_doubtful_price_carries_a_warning()
    {
        var answer = (await service.Price(Prices().With("'expiry':1", "'expiry':10"))).Ok();

        Assert.Contains("expansionUnreliable", answer["results"]![0]!["warnings"]!.AsArray().Select(warning => (string?)warning!["code"]));
    }

    [Fact]
    public async Task Concurrent_requests_give_the_same_digits()
    {
        var answers = await Task.WhenAll(Enumerable.Range(0, 24).Select(_ => service.Price(Prices(Sabr, options: Strip))));

        Assert.All(answers, answer => Assert.Equal(answers[0].Prices(), answer.Prices()));
    }
}
