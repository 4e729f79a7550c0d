using static AeWeak.Api.Tests.Calibrations.Chains;

namespace AeWeak.Api.Tests.Calibrations;

public sealed class ChainTests(Service service) : IClassFixture<Service>
{
    private const string Lognormal = "{'type':'blackScholes'}";

    [Theory]
    [InlineData("{'spot':100}", new string[0])]
    [InlineData("null", new string[0])]
    [InlineData("{'spot':105}", new[] { "staleSpot" })]
    public async Task Parity_gives_the_rates_and_the_forwards(string market, string[] warnings)
    {
        var fit = (await service.Fit(Lognormal, market, BothSides(0.5, 1))).Ok();

        Assert.Equal(0.2, (double)fit["model"]!["sigma"]!, 1e-9);
        Assert.All(fit["market"]!["rateCurve"]!.AsArray(), node => Assert.Equal(0.05, (double)node!["rate"]!, 1e-9));
        Assert.Equal([100 * Math.Exp(0.01), 100 * Math.Exp(0.02)], fit["market"]!["forwardCurve"]!.AsArray().Select(node => (double)node!["forward"]!), (a, b) => Math.Abs(a - b) < 1e-9);
        Assert.Equal(warnings.Length == 0 ? 100 : 105, (double)fit["market"]!["spot"]!, 1e-9);
        Assert.Equal(warnings, fit["warnings"].Codes());
        Assert.All(fit["residuals"]!.AsArray(), one => Assert.Equal((double)one!["strike"]! <= 100 ? "put" : "call", (string?)one["right"]));
    }

    [Fact]
    public async Task A_stated_yield_beats_parity_and_is_doubted() =>
        Assert.Contains("forwardMismatch", (await service.Fit(Lognormal, "{'spot':100,'rate':0.05,'dividendYield':0}", BothSides(1))).Ok()["warnings"].Codes());

    [Fact]
    public async Task Calls_alone_say_that_their_forward_and_rate_are_assumed() =>
        Assert.Superset(new HashSet<string> { "forwardAssumed", "rateAssumed" }, (await service.Fit(Lognormal, "{'spot':100}", BothSides(1).Where(quote => (string?)quote["right"] == "call"))).Ok()["warnings"].Codes().ToHashSet());

    [Fact]
    public async Task Prices_in_coins_imply_their_forward()
    {
        var quotes = from strike in (double[])[50_000, 70_000, 80_000, 100_000]
                     from right in (string[])["call", "put"]
                     select Node(new { expiryDate = "2027-01-01", strike, right, price = Black(right, 76_000, strike, 0.7) / 76_000, priceUnit = "underlying" });

        var fit = (await service.Fit(Lognormal, "{'valuationDate':'2026-01-01'}", quotes)).Ok();

        Assert.Equal(76_000, (double)fit["market"]!["forward"]!, 1e-6);
        Assert.Equal(0.7, (double)fit["model"]!["sigma"]!, 1e-9);
    }

    [Fact]
    public async Task Stale_quotes_are_listed_and_move_nothing()
    {
        var quotes = BothSides(1).Where(quote => (string?)quote["right"] == "call").ToList();
        quotes.AddRange(
        [
            Node(new { expiry = 1, strike = 60, right = "call", bid = 20, ask = 21 }),
            Node(new { expiry = 1, strike = 112, right = "call", bid = 9, ask = 9.1 }),
            Node(new { expiry = 1, strike = 113, right = "call", bid = 5, ask = 4 }),
            Node(new { expiry = 1, strike = 114, right = "call", price = 150 }),
            Node(new { expiry = 1, strike = 190, right = "call", bid = 0, ask = 0.05 }),
            Node(new { expiryDate = "2025-12-19", strike = 100, right = "call", price = 1 }),
            Node(new { expiry = 1, strike = 100, impliedVolatility = 0.9 }),
            Node(new { expiry = 1, strike = 900, impliedVolatility = 0.2 }),
        ]);
        quotes[3]["impliedVolatility"] = 0.9;

        var fit = (await service.Fit(Lognormal, "{'spot':100,'rate':0.05,'dividendYield':0.03,'valuationDate':'2026-01-01'}", quotes)).Ok();

        Assert.Equal(0.2, (double)fit["model"]!["sigma"]!, 1e-9);
        Assert.Equal(Enumerable.Range(9, 8), fit["setAside"]!.AsArray().Select(unused => (int)unused!["index"]!));
        Assert.Equal(["arbitrage", "arbitrage", "arbitrage", "arbitrage", "noPrice", "expired", "priceGiven", "tooFar"], fit["setAside"].Codes());
        Assert.Equal(["quotesSetAside"], fit["warnings"].Codes());
    }

    [Fact]
    public async Task A_weight_is_given_or_is_one_over_the_square_of_the_spread()
    {
        JsonObject[] given = [Node(new { expiry = 1, strike = 100, impliedVolatility = 0.2, weight = 3 }), Node(new { expiry = 2, strike = 100, impliedVolatility = 0.3 })];
        JsonObject[] spread = [Quote(1, 0.2, 0.01), Quote(2, 0.3, 0.02)];

        Assert.Equal(0.225, await Sigma(given), 1e-6);
        Assert.Equal(0.22, await Sigma(spread), 1e-4);

        async Task<double> Sigma(JsonObject[] quotes) => (double)(await service.Fit(Lognormal, "{'forward':100}", quotes)).Ok()["model"]!["sigma"]!;

        static JsonObject Quote(double expiry, double volatility, double half) => Node(new
        {
            expiry,
            strike = 100,
            right = "call",
            bid = Black("call", 100, 100, (volatility - half) * Math.Sqrt(expiry)),
            ask = Black("call", 100, 100, (volatility + half) * Math.Sqrt(expiry)),
        });
    }

    [Fact]
    public async Task No_fit_mixes_swap_tenors()
    {
        JsonObject[] quotes =
        [
            Node(new { expiry = 1, tenor = "2Y", forward = -0.002, strikeOffset = 0, impliedNormalVolatility = 0.003 }),
            Node(new { expiry = 1, tenor = "5Y", forward = 0.004, strikeOffset = 0, impliedNormalVolatility = 0.005 }),
        ];

        var fits = (await service.Fit("{'type':'bachelier'}", "{}", quotes, "'groupBy':'expiry'")).Ok()["fits"]!.AsArray();

        Assert.Equal([("2Y", -0.002, 0.003), ("5Y", 0.004, 0.005)], fits.Select(fit => ((string)fit!["tenor"]!, (double)fit["market"]!["forward"]!, Math.Round((double)fit["model"]!["sigma"]!, 10))));
        (await service.Fit("{'type':'bachelier'}", "{}", quotes)).HasOnlyError("quotes", "mix swap tenors (2Y, 5Y)");
    }

    [Theory]
    [InlineData("'type':'sabr'", "'type':'sabre'", "model.type", "Did you mean 'sabr'")]
    [InlineData("'type':'sabr'", "'type':'sabr','kappa':1", "model.kappa", "Is no field of sabr")]
    [InlineData("'type':'sabr'", "'type':'sabr','rho':2", "model.rho", "but is 2")]
    [InlineData("'type':'sabr'", "'type':'custom'", "model.state", "Is required")]
    [InlineData("'type':'sabr'", "'type':'custom','parameters':{'a':1},'state':[{'name':'S','drift':'0','diffusion':['b']}]", "model.state[0].diffusion[0]", "Unknown name 'b'")]
    [InlineData("'fixed':[]", "'fixed':['bta']", "fixed[0]", "Did you mean 'beta'")]
    [InlineData("'fixed':[]", "'fixed':['beta']", "fixed[0]", "no value to keep")]
    [InlineData("'fixed':[]", "'bounds':{'rho':[1,0]}", "bounds.rho", "in that order")]
    [InlineData("'fixed':[]", "'bounds':{'rho':[2,3]}", "bounds.rho", "from -1 to 1")]
    [InlineData("'spot':100", "'rate':0", "market.spot", "no strike has both")]
    [InlineData("'spot':100", "'spot':-1", "market.spot", "lower bound")]
    [InlineData("'spot':100", "'forward':-0.01", "market.forward", "With beta held at 0")]
    [InlineData("'spot':100},", "'rate':0},'fxed':1,", "fxed", "Did you mean 'fixed'")]
    [InlineData("'expiry':1", "'expiryDate':'2027-01-01'", "market.valuationDate", "Is required")]
    [InlineData("'expiry':1", "'expiry':0", "quotes", "It has expired")]
    [InlineData("'impliedVolatility':0.2", "'price':8", "quotes[0].right", "Is required")]
    [InlineData("'impliedVolatility':0.2", "'weight':1", "quotes[0].impliedVolatility", "A quote needs")]
    [InlineData("'strike':100", "'strike':100,'strikeOffset':0", "quotes[0].strike", "not both")]
    public async Task A_fault_is_named_at_its_field(string from, string to, string path, string words)
    {
        var request = Request("{'type':'sabr'}", "{'spot':100}", [Node(new { expiry = 1, strike = 100, impliedVolatility = 0.2 })], "'fixed':[]");

        (await service.Post("/v1/calibrations", request.With(from, to))).HasOnlyError(path, words);
    }
}
