using AeWeak.Api.Jobs.Storage;
using static AeWeak.Api.Tests.Support.JobCalls;

namespace AeWeak.Api.Tests.Jobs;

public sealed class StorageTests
{
    private const string Version = "SELECT MAX(version) FROM job_schema_versions";
    private const string Succeeded = "/v1/jobs/a1";
    private const string Failed = "/v1/jobs/b2";
    private const string Running = "/v1/jobs/c3";

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task What_the_first_schema_stored_still_opens_and_runs(Store store)
    {
        using var storage = new TestStorage(store);
        await StoreInVersion1(storage, store);

        using var service = new Service(storage.Settings);

        Assert.Equal("""{"results":[]}""", (await service.ResultOf(Succeeded)).Text);
        Assert.Equal("price", (await service.Get($"{Succeeded}/result?format=csv")).Text);
        Assert.Equal("<svg/>", (await service.Get($"{Succeeded}/figures/plot")).Text);
        Assert.Equal("workLimit", (string?)(await service.Get(Failed)).Ok()["problem"]!["code"]);
        Assert.Equal((await service.Price(Bodies.Prices())).Prices(), (await service.ResultOf(Running)).Prices());
        Assert.Equal(Running, await service.Start(PricesJob(Bodies.Prices()), "key"));
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task A_migration_runs_once_keeps_the_jobs_and_is_undone_if_it_fails(Store store)
    {
        using var storage = new TestStorage(store);
        await StoreInVersion1(storage, store);
        using var database = Open(storage, store);
        string[] next = [.. Schema.Migrations(database), "ALTER TABLE jobs ADD COLUMN label TEXT NOT NULL DEFAULT 'none'"];

        await Assert.ThrowsAsync<StorageUnavailableException>(() => Schema.MigrateAsync(database, [.. next, "not SQL"]));
        Assert.Equal(1, storage.Query<int>(Version));
        await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => Task.Run(() => Schema.MigrateAsync(database, next))));

        Assert.Equal(next.Length, storage.Query<int>(Version));
        Assert.Equal(3, storage.Query<long>("SELECT COUNT(*) FROM jobs WHERE label = 'none'"));
    }

    [Theory, InlineData(Store.Sqlite), PostgresData]
    public async Task A_newer_schema_is_refused(Store store)
    {
        using var storage = new TestStorage(store);
        await StoreInVersion1(storage, store);
        storage.Execute("INSERT INTO job_schema_versions VALUES (999, 'later')");

        Assert.Contains("schema version 999", await ServiceProcess.Refusal(storage), StringComparison.Ordinal);
        Assert.Equal(3, storage.Query<long>("SELECT COUNT(*) FROM jobs"));
    }

    [Fact]
    public async Task A_second_process_on_one_directory_is_told_what_to_do()
    {
        using var storage = new TestStorage(Store.Sqlite);
        using var first = new Service(storage.Settings);

        Assert.StartsWith($"Another process keeps its jobs in {storage.Folder}.", await ServiceProcess.Refusal(storage), StringComparison.Ordinal);
        (await first.Get("/v1/jobs")).Ok();
    }

    [Fact]
    public async Task Storage_that_cannot_work_is_refused_with_its_cause()
    {
        using var storage = new TestStorage(Store.Sqlite);
        var file = Path.Combine(Directory.CreateDirectory(storage.Folder).FullName, "jobs.db");
        var notes = new string('x', 1000);
        await File.WriteAllTextAsync(file, notes);

        Assert.Contains("not a database", await ServiceProcess.Refusal(storage), StringComparison.Ordinal);
        Assert.Contains("Set Storage:Directory", await ServiceProcess.Refusal(storage, ("Storage:Directory", file)), StringComparison.Ordinal);
        Assert.Contains("Host=", await ServiceProcess.Refusal(storage, ("ConnectionStrings:Postgres", "postgres://user@127.0.0.1/jobs")), StringComparison.Ordinal);
        Assert.Equal(notes, await File.ReadAllTextAsync(file));
    }

    private static Database Open(TestStorage storage, Store store) => store == Store.Sqlite ? new SqliteDatabase(storage.Folder) : new PostgresDatabase(storage.ConnectionString);

    /// <summary>Rows as the first release wrote them. Never change these to make a test pass: add a migration.</summary>
    private static async Task StoreInVersion1(TestStorage storage, Store store)
    {
        using (var database = Open(storage, store))
            await Schema.MigrateAsync(database, [Schema.Migrations(database)[0]]);
        storage.Execute("""
            INSERT INTO jobs (id, idempotency_key, type, status, progress, problem, figures, created_at, started_at, finished_at, expires_at, engine_build, tended_at, round) VALUES
            ('a1', NULL, 'prices', 'succeeded', 1, NULL, '["plot"]', 1, 2, 3, 9000000000000, 'first', 3, 1),
            ('b2', NULL, 'prices', 'failed', 0, '{"type":"about:blank","title":"Unprocessable Entity","status":422,"code":"workLimit","detail":"Too much."}', NULL, 1, 2, 3, 9000000000000, 'first', 3, 0),
            ('c3', 'key', 'prices', 'running', 0.5, NULL, NULL, 1, 2, NULL, 4, 'first', 3, 1);
            INSERT INTO job_shards (job_id, name, turn, share) VALUES ('c3', 'unknown to later builds', 1, 0.4);
            """);
        (string Id, string Name, string Text)[] files =
        [
            ("a1", "result.json", """{"results":[]}"""),
            ("a1", "result.csv", "price"),
            ("a1", "figures/plot.svg", "<svg/>"),
            ("c3", "request.json", """
                {"type":"prices","request":{"model":{"type":"cev","sigma":4,"beta":0.5},"market":{"spot":100},
                "options":[{"type":"european","right":"call","strike":100,"expiry":1}],"method":{"type":"expansion","order":2,"steps":2}}}
                """),
        ];
        foreach (var (id, name, text) in files)
            storage.Query<object>("INSERT INTO job_files VALUES (@id, @name, @content)", new { id, name, content = System.Text.Encoding.UTF8.GetBytes(text) });
    }
}
