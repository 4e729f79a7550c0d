using System.Data.Common;
using System.Runtime.InteropServices;
using Dapper;

namespace AeWeak.Api.Jobs.Storage;

/// <summary>
/// What is left to do, and what has been done. A step may run twice or end late, so every write first checks that its
/// round is still the job's. That check locks the job's row, which also gives all writers one order of locks.
/// </summary>
internal sealed class StepStore(Database database, TimeProvider clock)
{
    /// <summary>Only success gives a progress of 1.</summary>
    private const double MostProgress = 0.99;

    /// <summary>Puts every advance, the oldest job's first, before the shards, whose turns count up from 0.</summary>
    private const long AdvanceLead = 100_000_000_000;

    private const string Current = $"id = @JobId AND round = @Round AND engine_build = @Build AND {Schema.Unfinished}";

    /// <summary>How long a build's workers must be silent before another build takes over their jobs.</summary>
    private static readonly TimeSpan Abandonment = TimeSpan.FromSeconds(20);

    private long Now => clock.GetUtcNow().ToUnixTimeMilliseconds();

    /// <summary>The steps whose turn comes first, running ones included.</summary>
    public Task<(Step Step, long Turn)[]> NextAsync(int count) => database.UseAsync<(Step, long)[]>(async connection =>
    {
        var rows = await connection.QueryAsync<(string Id, long Round, string? Shard, long Turn)>(
            $"""
            SELECT * FROM (
                SELECT id, round, name, turn FROM job_shards JOIN jobs ON id = job_id
                WHERE numbers IS NULL AND engine_build = @Build AND {Schema.Unfinished} ORDER BY turn LIMIT @count) AS shards
            UNION ALL
            SELECT id, round, NULL, number - @AdvanceLead FROM jobs
            WHERE engine_build = @Build AND {Schema.Unfinished} AND NOT EXISTS (SELECT 1 FROM job_shards WHERE job_id = id AND numbers IS NULL)
            ORDER BY turn LIMIT @count
            """,
            new { EngineInfo.Build, AdvanceLead, count });
        return [.. rows.Select(row => (new Step(row.Id, row.Round, row.Shard), row.Turn))];
    });

    /// <summary>Null if the step is no longer wanted.</summary>
    public Task<BegunStep?> BeginAsync(Step step) => database.TransactAsync(async (connection, transaction) =>
    {
        var startedAt = await connection.ExecuteScalarAsync<long?>(
            $"UPDATE jobs SET status = 'running', started_at = COALESCE(started_at, @now) WHERE {Current} RETURNING started_at", Arguments(step, new { now = Now }), transaction);
        if (startedAt is null)
            return null;

        var attempts = await connection.ExecuteScalarAsync<long?>(
            step.Shard is null
                ? "UPDATE jobs SET attempts = attempts + 1 WHERE id = @JobId RETURNING attempts"
                : "UPDATE job_shards SET attempts = attempts + 1 WHERE job_id = @JobId AND name = @Shard AND numbers IS NULL RETURNING attempts",
            step,
            transaction);
        return attempts is null
            ? null
            : new BegunStep((await JobFiles.ReadAsync(connection, step.JobId, JobFiles.Request, transaction))!, DateTimeOffset.FromUnixTimeMilliseconds(startedAt.Value), attempts.Value);
    });

    public Task<bool> IsWantedAsync(Step step) =>
        database.UseAsync(async connection => await connection.ExecuteScalarAsync<long>($"SELECT COUNT(*) FROM jobs WHERE {Current}", Arguments(step)) > 0);

    public Task SaveShardAsync(Step step, double[] numbers) => WhileCurrentAsync(step, async (connection, transaction) =>
    {
        var share = await connection.ExecuteScalarAsync<double?>(
            "UPDATE job_shards SET numbers = @bytes WHERE job_id = @JobId AND name = @Shard AND numbers IS NULL RETURNING share",
            Arguments(step, new { bytes = MemoryMarshal.AsBytes(numbers.AsSpan()).ToArray() }),
            transaction);
        await connection.ExecuteAsync("UPDATE jobs SET progress = progress + @share WHERE id = @JobId", new { step.JobId, share = share ?? 0 }, transaction);
    });

    /// <summary>Starts the next round, whose shards divide among them the progress that is missing to the given share.</summary>
    public Task PlanAsync(Step advance, IReadOnlyList<string> shards, double shareOnceDone) => WhileCurrentAsync(advance, async (connection, transaction) =>
    {
        var progress = await connection.ExecuteScalarAsync<double>("UPDATE jobs SET round = round + 1, attempts = 0 WHERE id = @JobId RETURNING progress", advance, transaction);

        // Counting on from the turn now being served makes jobs alternate, so a short one never waits for the end of a long one.
        var firstTurn = await connection.ExecuteScalarAsync<long>(
            "SELECT COALESCE(MIN(turn), 0) FROM job_shards JOIN jobs ON id = job_id WHERE numbers IS NULL AND engine_build = @Build", Arguments(advance), transaction);
        var missing = (MostProgress * Math.Min(shareOnceDone, 1)) - progress;
        var share = missing > 0 ? missing / shards.Count : 0;
        await connection.ExecuteAsync(
            "INSERT INTO job_shards (job_id, name, turn, share) VALUES (@JobId, @name, @turn, @share)",
            shards.Select((name, i) => new { advance.JobId, name, turn = firstTurn + i, share }),
            transaction);
    });

    public Task<FinishedShards> FinishedAsync(string id) => database.UseAsync(async connection =>
        new FinishedShards(database, id, [.. await connection.QueryAsync<string>("SELECT name FROM job_shards WHERE job_id = @id AND numbers IS NOT NULL", new { id })]));

    /// <summary>Tells other builds that this one still works on its jobs.</summary>
    public Task TendAsync() => database.UseAsync(connection =>
        connection.ExecuteAsync($"UPDATE jobs SET tended_at = @now WHERE engine_build = @Build AND {Schema.Unfinished}", new { now = Now, EngineInfo.Build }));

    /// <summary>Takes over the jobs of builds that are gone, and drops their shards, which may mean something else to this one.</summary>
    public Task<string[]> AdoptAsync() => database.TransactAsync<string[]>(async (connection, transaction) =>
    {
        var now = Now;
        string[] ids =
        [
            .. await connection.QueryAsync<string>(
                $"""
                UPDATE jobs SET engine_build = @Build, tended_at = @now, round = round + 1, attempts = 0
                WHERE engine_build <> @Build AND tended_at < @silentSince AND {Schema.Unfinished} RETURNING id
                """,
                new { EngineInfo.Build, now, silentSince = database.IsShared ? now - (long)Abandonment.TotalMilliseconds : long.MaxValue },
                transaction),
        ];
        await connection.ExecuteAsync("DELETE FROM job_shards WHERE job_id = @id", ids.Select(id => new { id }), transaction);
        return ids;
    });

    private static DynamicParameters Arguments(Step step, object? more = null)
    {
        var arguments = new DynamicParameters(new { step.JobId, step.Round, step.Shard, EngineInfo.Build });
        arguments.AddDynamicParams(more);
        return arguments;
    }

    private Task<bool> WhileCurrentAsync(Step step, Func<DbConnection, DbTransaction, Task> write) => database.TransactAsync(async (connection, transaction) =>
    {
        var isCurrent = await connection.ExecuteAsync($"UPDATE jobs SET tended_at = @now WHERE {Current}", Arguments(step, new { now = Now }), transaction) > 0;
        if (isCurrent)
            await write(connection, transaction);
        return isCurrent;
    });
}
