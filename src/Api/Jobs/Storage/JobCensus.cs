using Dapper;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace AeWeak.Api.Jobs.Storage;

/// <summary>Counts the stored jobs, which also shows whether the database answers. Callers share a query, so probes cannot use up the connections.</summary>
internal sealed class JobCensus(Database database) : IHealthCheck
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly Lock _lock = new();
    private Task<Dictionary<string, long>>? _latest;

    /// <summary>The count of each status that has any; null if the database fails or is slow to answer.</summary>
    public async Task<Dictionary<string, long>?> TakeAsync()
    {
        Task<Dictionary<string, long>> query;
        lock (_lock)
            query = _latest = _latest is { IsCompleted: false } ? _latest : QueryAsync();
        try
        {
            return await query.WaitAsync(Patience);
        }
        catch (Exception failure) when (failure is StorageUnavailableException or TimeoutException)
        {
            return null;
        }
    }

    public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) =>
        await TakeAsync() is null ? HealthCheckResult.Unhealthy("The job database does not answer.") : HealthCheckResult.Healthy();

    private async Task<Dictionary<string, long>> QueryAsync() =>
        (await database.UseAsync(connection => connection.QueryAsync<(string, long)>("SELECT status, COUNT(*) FROM jobs GROUP BY status"))).ToDictionary();
}
