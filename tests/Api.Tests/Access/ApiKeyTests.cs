using System.Text.RegularExpressions;
using AeWeak.Api.Tests.Jobs;
using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Access;

public sealed class ApiKeyTests
{
    private const string First = "first-secret", Second = "second-secret";

    private static readonly (string, string)[] Keys = [("Auth:ApiKeys:0", First), ("Auth:ApiKeys:1", Second)];

    [Fact]
    public async Task Every_route_in_the_document_needs_a_key_and_says_so()
    {
        using var service = new Service([.. Keys, ("Auth:AllowAnonymous", "true")]);
        var document = (await service.Get("/swagger/v1/swagger.json")).Ok();

        Assert.Equal("X-Api-Key", (string?)document["components"]!["securitySchemes"]!["apiKey"]!["name"]);
        Assert.Equal("""[{"apiKey":[]},{}]""", document["security"]!.ToJsonString());
        Assert.NotEmpty(document["paths"]!.AsObject());
        foreach (var (path, operations) in document["paths"]!.AsObject())
        {
            foreach (var (verb, operation) in operations!.AsObject())
            {
                var answer = await service.Send(new HttpRequestMessage(HttpMethod.Parse(verb), Regex.Replace(path, "{.*?}", "a")));
                answer.Problem(401, "unauthorized");
                Assert.NotEmpty(answer.Response.Headers.WwwAuthenticate);
                Assert.NotNull(operation!["responses"]!["401"]);
            }
        }

        foreach (var path in (string[])["/V1/Models", "/v1/models/", "/v1/unknown", $"/v1/models?X-Api-Key={First}", "/metrics", "/METRICS/"])
            (await service.Get(path)).Problem(401, "unauthorized");
        foreach (var path in (string[])["/health/live", "/health/ready", "/swagger", "/"])
            Assert.Equal(200, (await service.Get(path)).Status);
    }

    [Fact]
    public async Task Only_a_whole_key_is_taken_and_the_log_names_its_setting_alone()
    {
        using var service = new Service(Keys);

        foreach (var wrong in (string[])[First[..^1], $"{First}x", First.ToUpperInvariant(), $"{First},{Second}", ""])
        {
            var answer = await service.WithKey(wrong).Price(Prices());
            answer.Problem(401, "unauthorized");
            Assert.DoesNotContain("secre", answer.Text + await service.LogOf("/v1"), StringComparison.OrdinalIgnoreCase);
        }

        (await service.WithKey(Second).Price(Prices())).Ok();
        var entry = await service.LogOf("/v1");
        Assert.Equal("Auth:ApiKeys:1", (string?)JsonNode.Parse(entry)!["KeySetting"]);
        Assert.DoesNotContain("secret", entry + await service.WithKey(First).Client.GetStringAsync("/metrics"), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_key_set_without_an_index_still_guards()
    {
        using var service = new Service(("Auth:ApiKeys", First));

        (await service.Get("/v1/models")).Problem(401, "unauthorized");
        (await service.WithKey(First).Get("/v1/models")).Ok();
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task A_key_sees_only_its_own_jobs(Store store)
    {
        using var storage = new TestStorage(store);
        var script = new ScriptedJob { HoldFrom = 0 };
        string job;
        using (var service = script.Serve(storage, Keys))
        {
            var (owner, other) = (service.WithKey(First), service.WithKey(Second));
            job = await owner.Start(ScriptedJob.Body, "retry");
            await AssertHidden(other, job);
            script.HoldFrom = int.MaxValue;
            await ScriptedJob.AssertRightResult(owner, job);
            await AssertHidden(other, job);

            var othersJob = await other.Start(JobCalls.PricesJob(Prices(Sabr)), "retry");
            Assert.Equal(job, await owner.Start(ScriptedJob.Body, "retry"));
            Assert.EndsWith((string)Assert.Single((await other.Get("/v1/jobs")).Ok()["jobs"]!.AsArray())!["id"]!, othersJob, StringComparison.Ordinal);
            Assert.Equal(ScriptedJob.Svg, (await owner.Get($"{job}/figures/plot")).Text);
            Assert.Contains("succeeded", (await owner.Get($"{job}/events")).Text, StringComparison.Ordinal);
        }

        Assert.Matches("^[0-9a-f]{32}$", storage.Query<string>("SELECT MIN(owner) FROM jobs"));
        using (var anonymous = script.Serve(storage))
            await AssertHidden(anonymous, job);
        using var reordered = script.Serve(storage, ("Auth:ApiKeys:0", Second), ("Auth:ApiKeys:1", First));
        Assert.Equal(204, (await reordered.WithKey(First).Delete(job)).Status);
    }

    private static async Task AssertHidden(Caller stranger, string job)
    {
        Assert.Empty((await stranger.Get("/v1/jobs")).Ok()["jobs"]!.AsArray());
        foreach (var part in (string[])["", "/result", "/result?format=csv", "/events", "/figures/plot"])
            (await stranger.Get(job + part)).Problem(404, "jobNotFound");
        (await stranger.Cancel(job)).Problem(404, "jobNotFound");
        (await stranger.Delete(job)).Problem(404, "jobNotFound");
    }
}
