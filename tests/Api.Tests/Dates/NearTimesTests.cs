using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Dates;

/// <summary>With little noise and no rate, a call struck at 50 is worth what it sees of the spot, less 50.</summary>
public sealed class NearTimesTests(Service service) : IClassFixture<Service>
{
    private const string Dividend = "'dividends':[{'time':0.30000000000000004,'amount':5}]";

    [Theory]
    [InlineData(Dividend, "'type':'european','expiry':0.3", 0, 45)]
    [InlineData(Dividend, "'type':'bermudan','expiry':1,'exerciseTimes':[0.3]", 0, 45)]
    [InlineData(Dividend, "'type':'asian','expiry':1,'fixingTimes':[0.2,0.3]", 0, 47.5)]
    [InlineData(Dividend, "'type':'european','expiry':1", 0.3, 50)]
    [InlineData("'dividends':[{'time':0.5,'amount':5}]", "'type':'bermudan','expiry':1,'exerciseTimes':[0.3]", 0.30000000000000004, 50)]
    [InlineData("'valuationDate':'2026-03-30','dayCount':'thirty360','dividends':[{'date':'2026-03-31','amount':5}]", "'type':'european','expiry':1", 0, 45)]
    [InlineData("'valuationDate':'2026-03-20T17:00Z'", "'type':'asian','expiryDate':'2026-06-19T16:00Z','fixingDates':['2026-06-19']", 0, 50)]
    public async Task Times_that_mean_one_instant_are_one(string market, string option, double timeShift, double value)
    {
        var request = Prices("""{"type":"blackScholes","sigma":0.01}""", """{"spot":100}""".And(market), """{"right":"call","strike":50}""".And(option), "null");

        var answer = (await service.Price(request.And($"'scenarios':[{{'timeShift':{timeShift:R}}}]"))).Ok();

        Assert.Equal(value, (double)answer["scenarios"]![0]!["totals"]!["value"]!, 1e-3);
    }
}
