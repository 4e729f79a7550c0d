using static AeWeak.Api.Tests.Calibrations.Chains;

namespace AeWeak.Api.Tests.Calibrations;

public sealed class AmericanQuoteTests(Service service) : IClassFixture<Service>
{
    private const string Lognormal = "{'type':'blackScholes'}", American = "'exercise':'american'", Dividend = "'dividends':[{'time':0.4,'amount':2}]";

    // QuantLib's calls and puts of a year, at strikes from 70 to 130: a spot of 100, a rate of 5%, a yield of 2% and a volatility of 25%.
    // The first are by QdFpAmericanEngine, and those with the dividend by FdBlackScholesVanillaEngine on 4,000 steps of 1,500 nodes.
    private static readonly double[] Plain = [31.9631, 0.5393, 23.6691, 1.7927, 16.6358, 4.365, 11.1238, 8.5652, 7.1121, 14.4288, 4.3749, 21.7882, 2.6055, 30.3928];
    private static readonly double[] WithDividend = [30.898, 0.6661, 22.3347, 2.1146, 15.3535, 4.9728, 10.0873, 9.4943, 6.3554, 15.6284, 3.8581, 23.1016, 2.2698, 31.5491];

    [Theory]
    [InlineData("")]
    [InlineData($",{Dividend}")]
    public async Task An_Americans_price_gives_back_its_volatility(string dividends)
    {
        var options = (dividends == "" ? Plain : WithDividend).Select((price, i) => new { type = "american", right = RightOf(i), strike = StrikeOf(i), expiry = 1, price });

        var answer = await service.Post("/v1/implied-volatilities", Node(new { market = Parsed($"{{'spot':100,'rate':0.05,'dividendYield':0.02{dividends}}}"), options }).ToJsonString());

        Assert.All(answer.Results(), result => Assert.Equal(0.25, (double)result["impliedVolatility"]!, 2e-4));
    }

    [Theory]
    [InlineData(29.9, "is below what exercise")]
    [InlineData(30, "has no time value")]
    [InlineData(130, "is above that at a volatility of 5")]
    public async Task A_price_that_no_volatility_or_any_gives_has_none(double price, string words)
    {
        var options = new[] { new { type = "american", right = "put", strike = 130, expiry = 1, price } };

        var result = (await service.Post("/v1/implied-volatilities", Node(new { market = new { spot = 100, rate = 0.05 }, options }).ToJsonString())).Results()[0];

        Assert.Null(result["impliedVolatility"]);
        Assert.Contains(words, (string)result["warnings"]![0]!["message"]!, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("{'spot':100,'rate':0.05,'dividendYield':0.02}")]
    [InlineData("{'spot':100,'rate':0.05}")]
    [InlineData("{'spot':100}")]
    [InlineData("{'rate':0.05,'dividendYield':0.02}")]
    [InlineData($"{{'spot':100,'rate':0.05,{Dividend}}}")]
    public async Task A_fit_finds_the_volatility_and_what_the_market_leaves_out(string market)
    {
        var prices = market.Contains("dividends", StringComparison.Ordinal) ? WithDividend : Plain;

        var fit = (await service.Fit(Lognormal, market, Quotes(prices), American)).Ok();

        Assert.Equal(0.25, (double)fit["model"]!["sigma"]!, 2e-4);
        Assert.Equal(100, (double)fit["market"]!["spot"]!, 0.01);
        Assert.Equal(0.05, (double)fit["market"]!["rate"]!, 3e-4);
        Assert.Equal(0.02, (double)fit["market"]!["dividendYield"]!, 3e-4);
        Assert.Equal(1, (double)fit["insideSpread"]!);
        Assert.Empty(fit["warnings"].Codes());
        Assert.All(fit["residuals"]!.AsArray(), one => Assert.Equal(prices[(int)one!["index"]!], (double)one["modelPrice"]!, 0.01));
    }

    [Fact]
    public async Task Quotes_get_the_volatilities_of_bid_middle_and_ask_with_their_borrow()
    {
        var request = Node(new { market = new { spot = 100, rate = 0.05 }, exercise = "american", quotes = Quotes(Plain) });

        var answer = await service.Post("/v1/implied-volatilities", request.ToJsonString());

        Assert.Equal(0.02, (double)answer.Ok()["market"]!["dividendYield"]!, 1e-4);
        Assert.All(answer.Results(), result => Assert.Equal(0.25, (double)result["impliedVolatility"]!, 3e-4));
        Assert.All(answer.Results(), result => Assert.InRange((double)result["impliedVolatility"]!, (double)result["bidVolatility"]! + 1e-4, (double)result["askVolatility"]! - 1e-4));
    }

    [Theory]
    [InlineData("")]
    [InlineData($",{Dividend}")]
    public async Task A_surface_of_Americans_gives_their_prices_back(string dividends)
    {
        var prices = dividends == "" ? Plain : WithDividend;
        var request = Node(new { market = Parsed($"{{'spot':100,'rate':0.05{dividends}}}"), exercise = "american", quotes = Quotes(prices) });
        var fit = (await service.Post("/v1/surfaces", request.ToJsonString())).Ok();
        var options = prices.Select((_, i) => new { type = "american", right = RightOf(i), strike = StrikeOf(i), expiry = 1 });

        var answer = await service.Price(Node(new { model = new { type = "localVolatility", surface = fit["surface"] }, market = fit["market"], options }).ToJsonString());

        Assert.Equal(1, (double)fit["insideSpread"]!);
        Assert.Equal(prices, answer.Prices(), (a, b) => Math.Abs(a - b) < 0.02);
    }

    [Fact]
    public async Task A_borrow_that_changes_with_the_expiry_is_found_at_each()
    {
        double[] expiries = [0.1, 0.2, 0.35, 0.5, 0.75, 1], borrows = [0.08, 0.07, 0.06, 0.05, 0.045, 0.04];
        var market = new { spot = 100, rate = 0.05, dividendCurve = expiries.Zip(borrows, (time, rate) => new { time, rate }) };
        var options = (from expiry in expiries from i in Enumerable.Range(0, 6) select new { type = "american", right = RightOf(i), strike = 95 + (5 * (i / 2)), expiry }).ToArray();
        var prices = (await service.Price(Node(new { model = new { type = "blackScholes", sigma = 0.25 }, market, options }).ToJsonString())).Prices();
        var quotes = options.Zip(prices, (option, price) => Node(new { option.right, option.strike, option.expiry, price }));

        var fit = (await service.Fit(Lognormal, "{'spot':100,'rate':0.05}", quotes, American)).Ok();

        Assert.Equal(borrows, fit["market"]!["dividendCurve"]!.AsArray().Select(node => (double)node!["rate"]!), (a, b) => Math.Abs(a - b) < 3e-4);
    }

    [Fact]
    public async Task A_job_fits_Americans_too()
    {
        var job = await service.Start($$"""{"type":"calibration","request":{{Request(Lognormal, "{'spot':100,'rate':0.05}", Quotes(Plain), American)}}}""");
        await service.Reached(job, progress: 2);

        Assert.Equal(0.25, (double)(await service.Get($"{job}/result")).Ok()["model"]!["sigma"]!, 2e-4);
    }

    [Fact]
    public async Task A_stale_quote_near_the_money_does_not_move_the_borrow()
    {
        double[] prices = [.. Plain[..6], Plain[6] + 1, .. Plain[7..]];

        var fit = (await service.Fit(Lognormal, "{'spot':100,'rate':0.05}", Quotes(prices), American)).Ok();

        Assert.Equal(0.02, (double)fit["market"]!["dividendYield"]!, 1e-4);
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("'exercise':'european'", false)]
    public async Task Americans_that_were_not_declared_are_warned_of(string more, bool isWarned) =>
        Assert.Equal(isWarned, (await service.Fit(Lognormal, "{'spot':100}", Quotes(Plain), more)).Ok()["warnings"].Codes().Contains("looksAmerican"));

    [Fact]
    public async Task The_exercise_of_a_file_is_passed_on() =>
        Assert.Equal("american", (string?)(await Tests.Quotes.QuoteCalls.Quotes(service, "T,strike,iv\n0.5,90,0.2", "exercise=american")).Ok()["exercise"]);

    [Fact]
    public async Task Americans_need_a_spot_or_pairs_to_imply_one() =>
        (await service.Fit(Lognormal, "{}", Quotes(Plain).Take(1), American)).HasOnlyError("market.spot", "Is required");

    private static string RightOf(int index) => index % 2 == 0 ? "call" : "put";

    private static int StrikeOf(int index) => 70 + (10 * (index / 2));

    private static JsonObject[] Quotes(double[] prices) =>
        [.. prices.Select((price, i) => Node(new { right = RightOf(i), strike = StrikeOf(i), expiry = 1, bid = price - 0.02, ask = price + 0.02 }))];
}
