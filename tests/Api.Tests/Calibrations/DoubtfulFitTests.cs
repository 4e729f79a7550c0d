using static AeWeak.Api.Tests.Calibrations.Chains;

namespace AeWeak.Api.Tests.Calibrations;

public sealed class DoubtfulFitTests(Service service) : IClassFixture<Service>
{
    private const string Lognormal = "{'type':'blackScholes'}", Stated = "{'spot':100,'rate':0.05,'dividendYield':0.03}";

    [Fact]
    public async Task A_locked_quote_of_one_tick_hardly_counts()
    {
        var locked = Node(new { right = "put", strike = 30, expiry = 0.5, bid = 0.01, ask = 0.01 });

        var fit = (await service.Fit(Lognormal, Stated, [.. BothSides(0.5), locked])).Ok();

        Assert.Equal(0.2, (double)fit["model"]!["sigma"]!, 1e-5);
        Assert.Equal(0.9, (double)fit["insideSpread"]!, 1e-12);
    }

    [Theory]
    [InlineData("", 3, true)]
    [InlineData(",'method':{'type':'hagan'}", 5, false)]
    public async Task A_short_smile_keeps_its_wings_or_says_that_it_lost_them(string method, int used, bool isWarned)
    {
        var quotes = Smile(0.02, (-0.01, 0.006), (-0.001, 0.0033), (0, 0.003), (0.001, 0.0034), (0.01, 0.007));

        var fit = (await service.Fit("{'type':'sabr','beta':0}", "{'forward':0.02}", quotes, $"'fixed':['beta']{method}")).Ok();

        Assert.Equal((used, isWarned), (fit["residuals"]!.AsArray().Count, fit["warnings"].Codes().Contains("wingsSetAside")));
        Assert.Null(fit["insideSpread"]);
    }

    [Theory]
    [InlineData("{'type':'cev','beta':0.5}", true)]
    [InlineData("{'type':'cev','beta':0.5,'shift':0.02}", false)]
    public async Task A_strike_below_the_models_bound_needs_a_shift(string model, bool isWarned)
    {
        var fit = (await service.Fit(model, "{'forward':0.004}", Smile(2, (-0.005, 0.005), (0, 0.005), (0.005, 0.005)), "'fixed':['beta']")).Ok();

        Assert.Equal(isWarned ? ["belowBound"] : [], fit["setAside"].Codes());
        Assert.Equal(isWarned, fit["warnings"].Codes().Contains("shiftNeeded"));
    }

    [Theory]
    [InlineData(100, false)]
    [InlineData(101.5, true)]
    [InlineData(98, true)]
    public async Task A_stale_spot_is_noticed_in_one_expiry(double spot, bool isWarned)
    {
        var fit = (await service.Fit(Lognormal, Node(new { spot, rate = 0.05 }).ToJsonString(), BothSides(0.1).Where(quote => (double)quote["bid"]! > 0))).Ok();

        Assert.Equal(isWarned, fit["warnings"].Codes().Contains("staleSpot"));
    }

    private static IEnumerable<JsonObject> Smile(double expiry, params (double Offset, double Volatility)[] points) =>
        points.Select(point => Node(new { expiry, strikeOffset = point.Offset, impliedNormalVolatility = point.Volatility }));
}
