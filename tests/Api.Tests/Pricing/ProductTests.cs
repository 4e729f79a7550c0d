using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Pricing;

public sealed class ProductTests(Service service) : IClassFixture<Service>
{
    private const string Market = """{"spot":100,"rate":0.05,"valuationDate":"2026-01-01"}""";

    private static readonly string Put = Call.With("call", "put");

    [Fact]
    public async Task Early_exercise_adds_value_up_to_the_known_american_price()
    {
        var prices = await Price(Put, Bermudan("'exerciseTimes':[0.5]"), Put.With("european", "american"));

        Assert.True(prices[0] + 0.1 < prices[1] && prices[1] + 0.1 < prices[2], string.Join(' ', prices));
        Assert.Equal(6.0904, prices[2], 2e-3);
    }

    // A knock-in is priced as the European less the knock-out, so their sum proves little. Its own value is from a quadrature
    // in Python: of the reflected density for the continuous barrier, and of Black's put at half a year for the dated one.
    [Theory]
    [InlineData("down", 90, "", 5.422306)]
    [InlineData("up", 110, ",'monitoringTimes':[0.5,1]", 0.188091)]
    public async Task In_and_out_make_the_european_and_a_hit_gives_the_knocked_value(string side, int level, string times, double knockedIn)
    {
        var (knockOut, knockIn) = ($"'kind':'{side}AndOut','level':{level}{times}", $"'kind':'{side}AndIn','level':{level}{times}");

        var prices = await Price(Put, Barrier(knockOut), Barrier(knockIn), Barrier($"{knockOut},'alreadyHit':true"), Barrier($"{knockIn},'alreadyHit':true"));

        Assert.Equal(prices[0] - knockedIn, prices[1], 1e-3);
        Assert.Equal(knockedIn, prices[2], 1e-3);
        Assert.Equal([0, prices[0]], prices[3..]);
    }

    [Fact]
    public async Task Past_dates_drop_out()
    {
        const string Dates = "['2025-12-01','2026-03-15','2027-01-01']", Kind = "'kind':'downAndOut','level':90";

        var dated = await Price(Bermudan($"'exerciseDates':{Dates}"), Barrier($"{Kind},'monitoringDates':{Dates}"));

        Assert.Equal(await Price(Bermudan("'exerciseTimes':[0.2,1]"), Barrier($"{Kind},'monitoringTimes':[0.2,1]")), dated);
    }

    [Theory]
    [InlineData("'kind':'downAndOut'", 1)]
    [InlineData("'kind':'downAndIn'", 0)]
    [InlineData("'kind':'downAndOut','alreadyHit':true", 0)]
    [InlineData("'kind':'downAndIn','alreadyHit':true", 1)]
    public async Task A_barrier_whose_dates_are_all_past_is_settled_whatever_the_spot(string fields, double europeans)
    {
        var prices = await Price(Put, Barrier($"{fields},'level':105,'monitoringDates':['2025-12-01']"), Bermudan("'exerciseDates':['2025-12-01']"));

        Assert.Equal(europeans * prices[0], prices[1]);
        Assert.Equal(prices[0], prices[2], 1e-3);
    }

    [Fact]
    public async Task A_time_shift_moves_every_time_and_drops_those_that_it_passes()
    {
        var request = Prices(BlackScholes, Market, Bermudan("'exerciseTimes':[0.125,0.5]"), "null");

        var shifted = (await service.Price(request.And("'scenarios':[{'timeShift':0.25}]"))).Ok()["scenarios"]![0]!["totals"]!;

        Assert.Equal((await Price(Bermudan("'exerciseTimes':[0.25]").With("'expiry':1", "'expiry':0.75")))[0], (double)shifted["value"]!);
    }

    [Fact]
    public async Task A_monitoring_time_that_a_scenario_passes_is_watched_at_its_spot()
    {
        var request = Prices(BlackScholes, Market, Barrier("'kind':'downAndOut','level':90,'monitoringTimes':[0.125]"), "null");

        var scenarios = (await service.Price(request.And("'scenarios':[{'timeShift':0.25,'spotFactor':0.8},{'timeShift':0.25},{'timeShift':2,'spotFactor':0.95}]"))).Ok()["scenarios"]!;

        Assert.Equal(0, (double)scenarios[0]!["totals"]!["value"]!);
        Assert.Equal((await Price(Put.With("'expiry':1", "'expiry':0.75")))[0], (double)scenarios[1]!["totals"]!["value"]!, 1e-3);
        Assert.Equal(5, (double)scenarios[2]!["totals"]!["value"]!, 1e-12);
    }

    [Theory]
    [InlineData("'exerciseTimes':null", "exerciseTimes", "Is required")]
    [InlineData("'exerciseTimes':[]", "exerciseTimes", "1 to 2000")]
    [InlineData("'exerciseDates':[]", "exerciseDates", "1 to 2000")]
    [InlineData("'exerciseTimes':[0.5,2]", "exerciseTimes[1]", "from 0 to 1")]
    [InlineData("'exerciseDates':['2025-01-01','2027-01-02']", "exerciseDates[1]", "after the expiry")]
    [InlineData("'exerciseDates':['soon']", "exerciseDates[0]", "Must be a date")]
    [InlineData("'exerciseTimes':[1],'exerciseDates':['2026-06-01']", "exerciseDates", "not both")]
    public async Task A_bad_schedule_is_named(string fields, string path, string words) =>
        (await service.Price(Prices(BlackScholes, Market, Bermudan(fields), "null"))).HasOnlyError($"options[0].{path}", words);

    [Fact]
    public async Task Past_fixings_count_in_the_average_by_dates_as_by_times()
    {
        var prices = await Price(
            Put,
            Asian("'fixingDates':['2025-11-01','2025-12-01','2027-01-01'],'pastFixings':[90,110]"),
            Asian("'fixingDates':['2027-01-01'],'pastFixings':[90,110]"),
            Asian("'fixingTimes':[0,1],'pastFixings':[100]"),
            Asian("'fixingTimes':[],'pastFixings':[90,96]"),
            Asian("'fixingDates':['2025-11-01'],'pastFixings':[93]"));

        Assert.All(prices[1..4], price => Assert.Equal(prices[0] / 3, price, 1e-3));
        Assert.All(prices[4..], price => Assert.Equal(7 * Math.Exp(-0.05), price, 1e-12));
    }

    [Fact]
    public async Task Fixings_that_a_scenario_passes_take_its_spot()
    {
        var request = Prices(BlackScholes, Market, Asian("'fixingTimes':[0.125,0.25,0.5,1],'pastFixings':[105]"), "null");
        var byHand = Asian("'fixingTimes':[0.25,0.75],'pastFixings':[105,80,80]").With("'expiry':1", "'expiry':0.75");

        var scenarios = (await service.Price(request.And("'scenarios':[{'timeShift':0.25,'spotFactor':0.8},{'timeShift':2,'spotFactor':0.8}]"))).Ok()["scenarios"]!;

        Assert.Equal((await service.Price(Prices(BlackScholes, Market.With("'spot':100", "'spot':80"), byHand, "null"))).Prices()[0], (double)scenarios[0]!["totals"]!["value"]!, 1e-9);
        Assert.Equal(15, (double)scenarios[1]!["totals"]!["value"]!, 1e-12);
    }

    [Theory]
    [InlineData("'pastFixings':[90]", "fixingTimes", "Is required")]
    [InlineData("'fixingTimes':[]", "fixingTimes", "1 to 2000")]
    [InlineData("'fixingTimes':[0.5,2]", "fixingTimes[1]", "from 0 to 1")]
    [InlineData("'fixingTimes':[1],'pastFixings':[1e13]", "pastFixings[0]", "Must be")]
    [InlineData("'fixingDates':['2025-11-01','2026-06-01']", "pastFixings", "each of the 1 fixingDates")]
    [InlineData("'fixingDates':['2025-11-01','2026-06-01'],'pastFixings':[90,91]", "pastFixings", "but has 2")]
    public async Task Bad_fixings_are_named(string fields, string path, string words) =>
        (await service.Price(Prices(BlackScholes, Market, Asian(fields), "null"))).HasOnlyError($"options[0].{path}", words);

    [Fact]
    public async Task A_method_without_events_refuses_the_product_by_name() =>
        (await service.Price(Prices(options: Put.With("european", "american")))).HasOnlyError("options[0].type", "auto and adaptive");

    private static string Bermudan(string fields) => Put.With("european", "bermudan").And(fields);

    private static string Asian(string fields) => Put.With("european", "asian").And(fields);

    private static string Barrier(string fields) => Put.With("european", "barrier").And($"'barrier':{{{fields}}}");

    private async Task<double[]> Price(params string[] options) => (await service.Price(Prices(BlackScholes, Market, string.Join(',', options), "null"))).Prices();
}
