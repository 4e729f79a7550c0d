using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Pricing;

public sealed class MarketTests(Service service) : IClassFixture<Service>
{
    private const string Today = "'valuationDate':'2026-01-01'";

    [Fact]
    public async Task Dated_nodes_and_dividends_are_their_years_and_past_ones_drop_out()
    {
        var dated = await Price($"{Today},'rateCurve':[{{'date':'2025-06-01','rate':0.5}},{{'date':'2027-01-01','rate':0.05}},{{'date':'2026-03-15','rate':0.02}}],'dividends':[{{'date':'2025-12-01','amount':9}},{{'date':'2026-08-08','amount':2}}]");

        Assert.Equal((await Price("'rateCurve':[{'time':0.2,'rate':0.02},{'time':1,'rate':0.05}],'dividends':[{'time':0.6,'amount':2}]")).Prices(), dated.Prices());
    }

    [Fact]
    public async Task A_forward_curve_prices_as_its_forward_does()
    {
        var onForward = await service.Price(Prices(BlackScholes, """{"forward":104,"rate":0.03}""", method: "null"));

        Assert.Equal(onForward.Prices()[0], (await Price("'rate':0.03,'forwardCurve':[{'time':0.5,'forward':99},{'time':1,'forward':104}]")).Prices()[0], 1e-11);
    }

    [Fact]
    public async Task A_scenario_scales_the_forwards_and_brings_their_dates_nearer()
    {
        var market = Spot.And("'rateCurve':[{'time':0.125,'rate':0.01},{'time':0.5,'rate':0.02},{'time':2,'rate':0.05}],'forwardCurve':[{'time':0.5,'forward':102},{'time':1.5,'forward':108}]");
        var byHand = """{"spot":50}""".And("'rateCurve':[{'time':0.25,'rate':0.02},{'time':1.75,'rate':0.05}],'forwardCurve':[{'time':0.25,'forward':51},{'time':1.25,'forward':54}]");

        var answer = await service.Price(Prices(Cev, market, method: "null").And("'scenarios':[{'spotFactor':0.5,'timeShift':0.25}]"));

        var expected = await service.Price(Prices(Cev, byHand, Call.With("'expiry':1", "'expiry':0.75"), "null"));
        Assert.Equal(expected.Prices()[0], (double)answer.Ok()["scenarios"]![0]!["totals"]!["value"]!, 1e-12);
    }

    [Theory]
    [InlineData("'rate':0.01,'rateCurve':[{'time':1,'rate':0.01}]", "market.rateCurve", "not both")]
    [InlineData("'dividendYield':0.01,'forwardCurve':[{'time':1,'forward':99}]", "market.forwardCurve", "not both")]
    [InlineData("'forwardCurve':[{'time':1,'forward':99}],'dividends':[{'time':0.5,'amount':1}]", "market.dividends", "already allow for dividends")]
    [InlineData("'rateCurve':[]", "market.rateCurve", "1 to 500")]
    [InlineData("'rateCurve':[{'time':1,'rate':3}]", "market.rateCurve[0].rate", "but is 3")]
    [InlineData("'rateCurve':[{'time':1,'rate':0},{'time':1,'rate':0.1}]", "market.rateCurve[1].time", "rateCurve[0] is at 1")]
    [InlineData("'forwardCurve':[{'time':1,'forward':-5}]", "market.forwardCurve[0].forward", "one sign")]
    [InlineData("'dividends':[{'amount':1}]", "market.dividends[0].time", "required")]
    [InlineData("'dividends':[{'date':'2026-02-01','amount':1}]", "market.dividends[0].date", "valuationDate")]
    [InlineData($"{Today},'dividends':[{{'date':'2025-02-01','amount':1}},{{'time':1,'amount':-1}}]", "market.dividends[1].amount", "but is -1")]
    [InlineData($"{Today},'rateCurve':[{{'date':'2025-02-01','rate':0}}]", "market.rateCurve", "Every date is before")]
    public async Task A_bad_list_is_refused_at_its_field(string fields, string path, string words) => (await Price(fields)).HasOnlyError(path, words);

    [Theory]
    [InlineData(BlackScholes, """{"type":"closedForm"}""")]
    [InlineData(Sabr, """{"type":"hagan"}""")]
    [InlineData(Cev, Method)]
    public async Task A_method_that_cannot_follow_a_dividend_says_so(string model, string method) =>
        (await service.Price(Prices(model, Spot.And("'dividends':[{'time':0.5,'amount':1}]"), method: method))).HasOnlyError("method.type", "cash dividend");

    private Task<Answer> Price(string marketFields) => service.Price(Prices(BlackScholes, Spot.And(marketFields), method: "null"));
}
