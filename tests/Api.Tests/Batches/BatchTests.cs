using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Batches;

public sealed class BatchTests(Service service) : IClassFixture<Service>
{
    private const string Route = "/v1/prices/batch";

    /// <summary>Seconds of work.</summary>
    private static readonly string Heavy = Prices(
        options: string.Join(',', Enumerable.Range(1, 365).Select(day => Call.With("'expiry':1", $"'expiry':{day / 365.0}"))),
        method: """{"type":"expansion","order":2,"steps":64}""");

    [Fact]
    public async Task Each_answer_has_the_digits_that_its_request_gets_alone()
    {
        string[] requests = [.. Enumerable.Range(0, 24).Select(i => Prices(i % 2 == 0 ? Cev : Sabr, options: Call.With("100", $"{88 + i}"), method: i % 3 == 0 ? Method : "null").Asking("greeks"))];

        var responses = Responses(await service.Post(Route, "\uFEFF" + Batch(requests)));

        Assert.Equal(requests.Length, responses.Count);
        foreach (var (request, response) in requests.Zip(responses))
            Assert.Equal((await service.Price(request)).Ok()["results"]!.ToJsonString(), response!["results"]!.ToJsonString());
    }

    [Theory]
    [InlineData("'beta':0.5", "'beta':1.5", "invalidInput", "model.beta")]
    [InlineData("'beta':0.5", "'beta':'half'", "invalidInput", "model.beta")]
    [InlineData("'beta':0.5", "'beta':0.5,'beta':0.5", "invalidInput", "model.beta")]
    [InlineData("'beta':0.5", "'beta':1e999", "invalidInput", "model.beta")]
    [InlineData("'type':'cev',", "", "invalidInput", "model.type")]
    [InlineData("'call'", "'\\ud800'", "malformedJson", "$")]
    [InlineData(Method, "{'type':'hagan'}", "invalidInput", "method.type")]
    public Task A_bad_request_spoils_no_other(string from, string to, string code, string path) => AssertFailsAlone(Prices().With(from, to), code, path);

    [Theory]
    [InlineData("null")]
    [InlineData("7")]
    [InlineData("[]")]
    [InlineData("\"text\"")]
    public Task What_is_no_request_at_all_spoils_no_other(string item) => AssertFailsAlone(item, "invalidInput", "$");

    [Fact]
    public Task A_request_with_too_many_options_spoils_no_other() => AssertFailsAlone(Prices(options: Repeat(Call, 50_001)), "invalidInput", "options");

    [Theory]
    [InlineData("{}", "requests", "Is required: a list in which each item is an object")]
    [InlineData("""{"requests":{}}""", "requests", "Must be a list")]
    [InlineData("""{"requests":[]}""", "requests", "1 to 1000")]
    [InlineData("""{"requests":[{}],"request":1}""", "request", "Did you mean 'requests'?")]
    public async Task A_bad_envelope_is_refused(string body, string path, string words) => (await service.Post(Route, body)).HasOnlyError(path, words);

    [Fact]
    public async Task Too_large_a_batch_is_refused_with_the_limit()
    {
        (await service.Post(Route, Batch(Repeat(Prices(), 1001)))).HasOnlyError("requests", "1 to 1000");
        (await service.Post(Route, Batch(Repeat(Prices(options: Repeat(Call, 51)), 1000)))).HasOnlyError("requests", "50000 options");
    }

    [Fact]
    public async Task Requests_left_when_time_is_up_say_so()
    {
        using var hurried = new Service(("Limits:DeadlineSeconds", "2"));

        var responses = Responses(await hurried.Post(Route, Batch(Repeat(Heavy, 100))));

        Assert.Equal("workLimit", (string?)responses[^1]!["problem"]!["code"]);
        Assert.Contains("2 seconds", (string)responses[^1]!["problem"]!["detail"]!, StringComparison.Ordinal);
    }

    [Fact]
    public async Task One_slot_is_enough()
    {
        using var narrow = new Service(("Compute:Slots", "1"), ("Compute:Queue", "0"));

        Assert.Equal(3, Responses(await narrow.Post(Route, Batch(Repeat(Prices(), 3)))).Count(response => response!["results"] is not null));
    }

    [Fact]
    public async Task A_batch_takes_a_slot_for_each_core_and_frees_them_when_its_client_leaves()
    {
        using var own = new Service();
        using var leave = new CancellationTokenSource();
        var (slots, cores) = (own.Gate.FreeSlots, Math.Min(Environment.ProcessorCount, 100));

        var request = own.Post(Route, Batch(Repeat(Heavy, 100)), leave.Token);
        while (own.Gate.FreeSlots > slots - cores && !request.IsCompleted)
            await Task.Delay(1);
        await leave.CancelAsync();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => request);
        Assert.Equal(499, (int?)JsonNode.Parse(await own.LogOf(Route))!["StatusCode"]);
        Assert.Equal(slots, own.Gate.FreeSlots);
    }

    private static JsonArray Responses(Answer answer) => answer.Ok()["responses"]!.AsArray();

    private async Task AssertFailsAlone(string item, string code, string path)
    {
        var responses = Responses(await service.Post(Route, Batch(Prices(), item, Prices())));

        Assert.Equal(["problem"], responses[1]!.AsObject().Select(field => field.Key));
        Assert.Equal(code, (string?)responses[1]!["problem"]!["code"]);
        Assert.Equal([path], responses[1]!["problem"]!["errors"]!.AsObject().Select(field => field.Key));
        Assert.All([responses[0], responses[2]], response => Assert.Equal(15.87795949, (double)response!["results"]![0]!["price"]!, 1e-5));
    }
}
