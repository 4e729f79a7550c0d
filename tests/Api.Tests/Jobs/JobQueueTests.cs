using Microsoft.Extensions.DependencyInjection;
using static AeWeak.Api.Tests.Jobs.ScriptedJob;
using static AeWeak.Api.Tests.Support.JobCalls;

namespace AeWeak.Api.Tests.Jobs;

/// <summary>These services have no workers, so their jobs stay queued.</summary>
public sealed class JobQueueTests
{
    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task One_key_makes_one_job_however_many_send_it_at_once(Store store)
    {
        using var storage = new TestStorage(store);
        using var service = Serve(storage, ("Jobs:Queue", "1"));
        const string key = "a'; DROP TABLE jobs; --";

        var job = Assert.Single((await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => service.Start(Body, key)))).Distinct());

        Assert.Equal(job, await service.Start(Body.With("'sigma':4,'beta':0.5", "'beta':0.50, 'sigma':4"), key));
        (await service.Submit(Body.With("'sigma':4", "'sigma':5"), key)).Problem(409, "idempotencyConflict");
        await service.Delete(job);
        Assert.NotEqual(job, await service.Start(Body, key));
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task The_queue_the_store_and_the_streams_are_bounded(Store store)
    {
        using var storage = new TestStorage(store);
        using var service = Serve(storage, ("Jobs:Queue", "2"), ("Jobs:Stored", "3"), ("Jobs:EventStreams", "1"));

        var answers = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => service.Submit(Body)));

        string[] jobs = [.. answers.Where(answer => answer.Status == 202).Select(answer => answer.Response.Headers.Location!.OriginalString)];
        Assert.Equal(2, jobs.Length);
        Assert.All(answers.Where(answer => answer.Status != 202), answer =>
        {
            answer.Problem(429, "queueFull");
            Assert.NotNull(answer.Response.Headers.RetryAfter);
        });
        await using (await service.Client.GetStreamAsync($"{jobs[0]}/events"))
            (await service.Get($"{jobs[0]}/events")).Problem(429, "overloaded");

        await service.Cancel(jobs[0]);
        await service.Cancel(await service.Start(Body));
        (await service.Submit(Body)).Problem(429, "storageFull");
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task Pages_miss_and_repeat_nothing_while_jobs_come_and_go(Store store)
    {
        using var storage = new TestStorage(store);
        using var service = Serve(storage);
        List<string> jobs = [];
        while (jobs.Count < 4)
            jobs.Insert(0, await service.Start(Body));
        await service.Cancel(jobs[2]);

        var first = (await service.Get("/v1/jobs?limit=2")).Ok();
        await service.Start(Body);
        await service.Delete(jobs[1]);
        var second = (await service.Get($"/v1/jobs?limit=2&cursor={first["nextCursor"]}")).Ok();

        Assert.Equal(jobs, PathsIn(first).Concat(PathsIn(second)));
        Assert.Null(second["nextCursor"]);
        Assert.Equal([jobs[2]], PathsIn((await service.Get("/v1/jobs?status=cancelled")).Ok()));
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task A_finished_job_is_kept_until_it_expires_and_an_unfinished_one_for_good(Store store)
    {
        using var storage = new TestStorage(store);
        var clock = new SetClock();
        using var service = new Service(services => services.AddSingleton<TimeProvider>(clock), [.. storage.Settings, ("Jobs:Workers", "0")]);
        var (waiting, finished) = (await service.Start(Body), await service.Start(Body));
        clock.Now += TimeSpan.FromDays(1);

        var expiry = (DateTimeOffset)(await service.Cancel(finished)).Ok()["expiresAt"]!;

        Assert.Equal(clock.Now.AddDays(7), expiry);
        clock.Now = expiry.AddSeconds(-1);
        (await service.Get(finished)).Ok();
        clock.Now = expiry;
        (await service.Get(finished)).Problem(404, "jobNotFound");
        Assert.Equal([waiting], PathsIn((await service.Get("/v1/jobs")).Ok()));
        await Eventually(() => storage.Query<long>("SELECT COUNT(*) FROM job_files") == 1);
    }

    private static Service Serve(TestStorage storage, params (string Key, string Value)[] settings) => new([.. storage.Settings, ("Jobs:Workers", "0"), .. settings]);

    private static IEnumerable<string> PathsIn(JsonNode page) => page["jobs"]!.AsArray().Select(job => $"/v1/jobs/{job!["id"]}");

    private sealed class SetClock : TimeProvider
    {
        public DateTimeOffset Now { get; set; } = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);

        public override DateTimeOffset GetUtcNow() => Now;
    }
}
