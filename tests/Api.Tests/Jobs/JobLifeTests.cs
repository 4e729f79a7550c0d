using System.Net.ServerSentEvents;
using static AeWeak.Api.Tests.Jobs.ScriptedJob;
using static AeWeak.Api.Tests.Support.JobCalls;

namespace AeWeak.Api.Tests.Jobs;

public sealed class JobLifeTests
{
    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task Events_follow_a_job_to_its_result_and_figures(Store store)
    {
        using var storage = new TestStorage(store);
        var script = new ScriptedJob { HoldFrom = 2 };
        using var service = script.Serve(storage);
        var job = await service.Start(Body);
        await service.Reached(job, 0.39);
        (await service.Get($"{job}/result")).Problem(409, "jobNotFinished");

        List<JsonNode> events = [];
        await foreach (var item in SseParser.Create(await service.Client.GetStreamAsync($"{job}/events")).EnumerateAsync())
        {
            events.Add(JsonNode.Parse(item.Data)!);
            script.HoldFrom = (double)events[^1]["progress"]! < 0.79 ? 4 : 8;
        }

        double[] progress = [.. events.Select(state => (double)state["progress"]!)];
        Assert.Equal(progress.Order(), progress);
        Assert.Equal(0.4, progress[0], 0.01);
        Assert.Equal(1, progress[^1]);
        Assert.Equal([.. Enumerable.Repeat("running", events.Count - 1), "succeeded"], events.Select(state => (string)state["status"]!));
        Assert.Equal("""["plot"]""", events[^1]["figures"]!.ToJsonString());
        await AssertRightResult(service, job);
        Assert.Equal(Enumerable.Range(0, 8), script.Completed.Order());
        Assert.Equal(0, storage.Query<long>("SELECT COUNT(*) FROM job_shards"));

        var figure = await service.Get($"{job}/figures/plot.svg");
        Assert.Equal((Svg, "image/svg+xml"), (figure.Text, figure.Response.Content.Headers.ContentType?.MediaType));
        Assert.Equal(Svg, (await service.Get($"{job}/figures/plot")).Text);
        (await service.Get($"{job}/figures/other")).Problem(404, "figureNotFound");
        (await service.Cancel(job)).Problem(409, "jobFinished");
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task Cancelling_or_deleting_stops_the_running_shards(Store store)
    {
        using var storage = new TestStorage(store);
        var script = new ScriptedJob { HoldFrom = 0 };
        using var service = script.Serve(storage);

        var cancelled = await service.Start(Body);
        await Eventually(() => script.Held == 2);
        Assert.Equal("cancelled", (string?)(await service.Cancel(cancelled)).Ok()["status"]);
        await Eventually(() => script.Held == 0);
        Assert.Equal((await service.Get(cancelled)).Text, (await service.Cancel(cancelled)).Text);
        (await service.Get($"{cancelled}/result")).Problem(409, "jobCancelled");

        var deleted = await service.Start(Body);
        await Eventually(() => script.Held == 2);
        using var events = new StreamReader(await service.Client.GetStreamAsync($"{deleted}/events"));
        Assert.Equal(204, (await service.Delete(deleted)).Status);
        await Eventually(() => script.Held == 0);
        Assert.Contains("running", await events.ReadToEndAsync(), StringComparison.Ordinal);
        (await service.Get(deleted)).Problem(404, "jobNotFound");

        Assert.Empty(script.Completed);
        Assert.Equal(0, storage.Query<long>("SELECT COUNT(*) FROM job_shards"));
        Assert.Equal(1, storage.Query<long>("SELECT COUNT(*) FROM job_files"));
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task A_restart_runs_only_the_shards_that_are_left(Store store)
    {
        using var storage = new TestStorage(store);
        var job = await StoppedAfterTwoShards(storage);
        var script = new ScriptedJob();

        using var service = script.Serve(storage);

        await AssertRightResult(service, job);
        Assert.Equal(Enumerable.Range(2, 6), script.Completed.Order());
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task Shards_of_another_build_are_run_again_and_progress_holds(Store store)
    {
        using var storage = new TestStorage(store);
        var job = await StoppedAfterTwoShards(storage);
        storage.Execute("UPDATE jobs SET engine_build = 'older', tended_at = 0");
        var script = new ScriptedJob { HoldFrom = 0 };

        using var service = script.Serve(storage);

        await Eventually(() => script.Held == 2);
        Assert.Equal(0.4, (double)(await service.Get(job)).Ok()["progress"]!, 0.01);
        script.HoldFrom = 8;
        await AssertRightResult(service, job);
        Assert.Equal(Enumerable.Range(0, 8), script.Completed.Order());
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task A_shard_that_never_lets_its_process_finish_fails_the_job(Store store)
    {
        using var storage = new TestStorage(store);
        var job = await StoppedAfterTwoShards(storage);
        storage.Execute($"UPDATE job_shards SET attempts = {ServiceLimits.StepAttempts}");

        using var service = new ScriptedJob().Serve(storage);

        Assert.Equal("interruptedTooOften", (string?)(await service.Finished(job))["problem"]!["code"]);
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task A_new_job_does_not_wait_for_the_end_of_an_older_one(Store store)
    {
        using var storage = new TestStorage(store);
        var older = await StoppedAfterTwoShards(storage);
        storage.Execute("""
            WITH RECURSIVE more (turn) AS (SELECT 4 UNION ALL SELECT turn + 1 FROM more WHERE turn < 5000)
            INSERT INTO job_shards (job_id, name, turn, share) SELECT id, 'more' || turn, turn, 0 FROM jobs, more
            """);
        using var service = new ScriptedJob().Serve(storage);

        await AssertRightResult(service, await service.Start(Body));

        Assert.Equal("running", (string?)(await service.Get(older)).Ok()["status"]);
    }

    [PostgresFact]
    public async Task A_cancel_on_one_replica_stops_the_shards_of_another()
    {
        using var storage = new TestStorage(Store.Postgres);
        var script = new ScriptedJob { HoldFrom = 0 };
        using var worker = script.Serve(storage);
        using var front = new ScriptedJob().Serve(storage, ("Jobs:Workers", "0"));
        var job = await front.Start(Body);
        await Eventually(() => script.Held == 2);

        (await front.Cancel(job)).Ok();

        await Eventually(() => script.Held == 0);
        Assert.Empty(script.Completed);
    }

    [PostgresFact]
    public async Task The_jobs_of_a_build_that_is_still_alive_are_left_to_it()
    {
        using var storage = new TestStorage(Store.Postgres);
        using var front = new ScriptedJob().Serve(storage, ("Jobs:Workers", "0"));
        var (abandoned, tended) = (await front.Start(Body), await front.Start(Body));
        storage.Execute("UPDATE jobs SET engine_build = 'other', tended_at = CASE number WHEN 1 THEN 0 ELSE tended_at + 3600000 END");

        using var worker = new ScriptedJob().Serve(storage);

        await AssertRightResult(front, abandoned);
        Assert.Equal("queued", (string?)(await front.Get(tended)).Ok()["status"]);
    }

    [Fact]
    public async Task A_bug_fails_the_job_and_stays_out_of_the_answer()
    {
        using var storage = new TestStorage(Store.Sqlite);
        using var service = new ScriptedJob { BeforeShard = () => throw new InvalidOperationException("secret") }.Serve(storage);

        var state = await service.Finished(await service.Start(Body));

        Assert.Equal(("failed", "internalError"), ((string?)state["status"], (string?)state["problem"]!["code"]));
        Assert.DoesNotContain("secret", state.ToJsonString(), StringComparison.Ordinal);
    }

    private static async Task<string> StoppedAfterTwoShards(TestStorage storage)
    {
        using var service = new ScriptedJob { HoldFrom = 2 }.Serve(storage);
        var job = await service.Start(Body);
        await service.Reached(job, 0.39);
        return job;
    }
}
