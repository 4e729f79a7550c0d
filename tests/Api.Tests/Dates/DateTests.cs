using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Dates;

public sealed class DateTests(Service service) : IClassFixture<Service>
{
    private static readonly string Today = Spot.And("'valuationDate':'2026-03-20'");

    [Theory]
    [InlineData("2027-12-01", "2028-03-01", "null", 91 / 365.0)]
    [InlineData("2027-12-01", "2028-03-01", "'act360'", 91 / 360.0)]
    [InlineData("2027-12-01", "2028-03-01", "'actActIsda'", (31 / 365.0) + (60 / 366.0))]
    [InlineData("2026-01-15", "2026-03-31", "'thirty360'", 76 / 360.0)]
    [InlineData("2026-01-31", "2026-03-31", "'thirty360'", 60 / 360.0)]
    [InlineData("2026-01-15", "2026-03-31", "'thirtyE360'", 75 / 360.0)]
    [InlineData("2026-03-20T09:30:00-04:00", "2026-03-20T20:00Z", "null", 6.5 / 24 / 365)]
    [InlineData("2026-03-20T23:30:00.5-04:00", "2026-03-22", "null", 2 / 365.0)]
    [InlineData("2026-03-20", "2026-03-20T15:00:00+09:00", "null", 0.25 / 365)]
    [InlineData("2026-03-20", "2026-03-20", "null", 0)]
    public async Task A_date_is_its_years_by_the_day_count(string today, string expiry, string dayCount, double years)
    {
        var dated = Prices(BlackScholes, Spot.And($"'valuationDate':'{today}','dayCount':{dayCount}"), Call.With("'expiry':1", $"'expiryDate':'{expiry}'"), "null");

        var expected = await service.Price(Prices(BlackScholes, options: Call.With("'expiry':1", $"'expiry':{years:R}"), method: "null"));

        Assert.Equal(expected.Prices()[0], (await service.Price(dated)).Prices()[0], 1e-12);
    }

    [Fact]
    public async Task Densities_and_implied_volatilities_take_dates()
    {
        foreach (var (route, body, field) in new[] { ("/v1/densities", Density(Cev, "\"expiry\":1,\"levels\":[90]"), "points"), ("/v1/implied-volatilities", QuotedPrices(), "results") })
        {
            var dated = await service.Post(route, body.With(Spot, Today).With("'expiry':1", "'expiryDate':'2027-03-20'"));

            Assert.Equal((await service.Post(route, body)).Ok()[field]!.ToJsonString(), dated.Ok()[field]!.ToJsonString());
        }
    }

    [Theory]
    [InlineData("'expiryDate'", "'expiry':1,'expiryDate'", "options[0].expiryDate", "not both")]
    [InlineData("2027-03-20", "2026-03-19", "options[0].expiryDate", "Has expired")]
    [InlineData("2027-03-20", "2027-02-30", "options[0].expiryDate", "such as 2026-03-20")]
    [InlineData("2027-03-20", "2027-03-20T16:00:00", "options[0].expiryDate", "with an offset")]
    [InlineData("2027-03-20", "9999-12-31T23:59:59-18:00", "options[0].expiryDate", "1900 to 2999")]
    [InlineData("2027-03-20", "2200-01-01", "options[0].expiryDate", "within 100 years")]
    [InlineData(",'valuationDate':'2026-03-20'", "", "options[0].expiryDate", "needs market.valuationDate")]
    [InlineData("2026-03-20", "20/03/2026", "market.valuationDate", "such as 2026-03-20")]
    [InlineData("'valuationDate':'2026-03-20'", "'dayCount':'act360'", "market.dayCount", "valuationDate")]
    public async Task A_bad_date_is_named(string from, string to, string path, string words) =>
        (await service.Price(Prices(market: Today, options: Call.With("'expiry':1", "'expiryDate':'2027-03-20'")).With(from, to))).HasOnlyError(path, words);
}
