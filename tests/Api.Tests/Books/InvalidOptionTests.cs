using static AeWeak.Api.Tests.Support.Bodies;
using static AeWeak.Api.Tests.Support.JobCalls;

namespace AeWeak.Api.Tests.Books;

public sealed class InvalidOptionTests(Service service) : IClassFixture<Service>
{
    private const string Report = "'onInvalidOption':'report'";

    private static readonly string Held = Call.And("'quantity':2"), Dated = Spot.And("'valuationDate':'2026-03-20'");

    [Theory]
    [InlineData("{'id':'x','type':'european','right':'call','strike':100,'expiry':-1}", "options[1].expiry")]
    [InlineData("{'id':'x','type':'european','right':'call','strike':100,'expiryDate':'2026-03-19'}", "options[1].expiryDate")]
    [InlineData("{'id':'x','type':'european','right':'call','strike':'100','expiry':1}", "options[1].strike")]
    [InlineData("{'id':'x','type':'european','right':'call','strike':1,'strike':1e999,'expiry':1}", "options[1].strike")]
    [InlineData("{'id':'x','type':'cliquet'}", "options[1].type")]
    [InlineData("{'id':'x','type':'payoff','payoff':'max(X, 0)','expiry':1}", "options[1].payoff")]
    [InlineData("{'id':'x','type':'payoff','payoff':'S','expiry':1}", "options[1].type")]
    public async Task A_bad_option_spoils_no_other_in_a_request_a_batch_or_a_job(string bad, string path)
    {
        var request = Prices(market: Dated, options: $"null,{bad.Replace('\'', '"')},{Held}", method: """{"type":"closedForm"}""").And(Report);
        var price = (await service.Price(Prices(method: "null"))).Prices()[0];

        var answer = (await service.Price(request)).Ok();

        var refused = answer["results"]![1]!.AsObject();
        Assert.Equal(["id", "problem"], refused.Select(field => field.Key));
        Assert.Equal([path], refused["problem"]!["errors"]!.AsObject().Select(field => field.Key));
        Assert.Equal(price, (double)answer["results"]![2]!["price"]!);
        Assert.Equal(2 * price, (double)answer["totals"]!["value"]!);
        Assert.Equal("optionsMissing", (string?)answer["totals"]!["warnings"]![0]!["code"]);
        Assert.StartsWith("2 of 3 options", (string)answer["totals"]!["warnings"]![0]!["message"]!, StringComparison.Ordinal);
        JsonNode[] others = [(await service.Post("/v1/prices/batch", Batch(request))).Ok()["responses"]![0]!, (await service.ResultOf(await service.Start(PricesJob(request)))).Ok()];
        Assert.All(others, other => Assert.All(["results", "totals"], field => Assert.Equal(answer[field]!.ToJsonString(), other[field]!.ToJsonString())));
    }

    [Fact]
    public async Task A_book_with_no_valid_option_is_still_answered()
    {
        var request = Prices(options: """{"quantity":1}""").And(Report);
        var job = await service.Start(PricesJob(request));

        Assert.All([await service.Price(request), await service.ResultOf(job)], answer => Assert.Equal("optionsMissing", (string?)answer.Ok()["totals"]!["warnings"]![0]!["code"]));
        Assert.Contains("options[0].type: Is required", (await service.Get($"{job}/result?format=csv")).Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("'beta':0.5", "'beta':2", "model.beta", "from 0 to 1")]
    [InlineData("'spot'", "'spt':1,'spot'", "market.spt", "Did you mean")]
    [InlineData("[7]", "[]", "options", "1 to 10000")]
    public async Task A_fault_outside_the_options_fails_the_request_alone(string from, string to, string path, string words) =>
        (await service.Price(Prices(options: "7").And(Report).With(from, to))).HasOnlyError(path, words);

    [Fact]
    public async Task A_job_with_an_unreadable_option_honours_its_idempotency_key()
    {
        var job = PricesJob(Prices(options: Call.With("100", "1e99999999999")).And(Report));

        Assert.Equal(await service.Start(job, "unreadable"), await service.Start(job, "unreadable"));
        (await service.Submit(job.With("1e9", "2e9"), "unreadable")).Problem(409, "idempotencyConflict");
    }

    [Fact]
    public async Task Every_option_of_a_full_book_may_be_reported()
    {
        var options = Repeat($$"""{"type":"payoff","payoff":"S","expiry":1},{{Call}}""", 5000);

        var results = (await service.Price(Prices(options: options, method: """{"type":"closedForm"}""").And(Report))).Results();

        Assert.Equal(5000, results.Count(result => result["price"] is not null));
        Assert.NotNull(results[9998]["problem"]!["errors"]!["options[9998].type"]);
    }
}
