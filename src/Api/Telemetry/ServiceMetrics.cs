using System.Diagnostics.Metrics;
using AeWeak.Api.Hosting;
using AeWeak.Api.Jobs.Storage;
using AeWeak.Api.Json;
using AeWeak.Contracts;

namespace AeWeak.Api.Telemetry;

/// <summary>The service's own instruments. No label takes a caller's text. They begin with the host, so the warm-up is not counted.</summary>
internal sealed class ServiceMetrics(IMeterFactory meters, IServiceProvider services) : IHostedService
{
    public const string MeterName = "AeWeak";

    private Counter<long>? _prices;
    private Counter<long>? _finishedJobs;

    /// <summary>Counts an answer's prices by the method that really ran, and gives the answer back.</summary>
    public PriceResponse Counted(PriceResponse answer)
    {
        foreach (var result in answer.Results)
        {
            if (result.Method is { } method)
                _prices?.Add(1, new("method", method.Type), new("warned", result.Warnings is { Count: > 0 } ? "true" : "false"));
        }

        return answer;
    }

    public void CountFinishedJob(JobStatus status) => _finishedJobs?.Add(1, Label(status));

    public Task StartAsync(CancellationToken cancellationToken)
    {
        var (gate, bodies, census) = (services.GetRequiredService<ComputeGate>(), services.GetRequiredService<BodyBudget>(), services.GetRequiredService<JobCensus>());
        var meter = meters.Create(MeterName);
        _prices = meter.CreateCounter<long>("aeweak.prices", description: "Options priced, by the method that ran and whether it warned.");
        _finishedJobs = meter.CreateCounter<long>("aeweak.jobs.finished", description: "Jobs that this process brought to success or failure.");
        meter.CreateObservableGauge("aeweak.compute.busy_slots", () => gate.Slots - gate.FreeSlots, description: "Compute slots in use.");
        meter.CreateObservableGauge("aeweak.compute.free_slots", () => gate.FreeSlots, description: "Compute slots not in use.");
        meter.CreateObservableGauge("aeweak.compute.waiting", () => gate.Waiting, description: "Requests that wait for a compute slot.");
        meter.CreateObservableGauge("aeweak.bodies.held", () => bodies.HeldBytes, "By", "Room taken by large bodies.");
        meter.CreateObservableGauge("aeweak.jobs", () => StoredJobs(census), description: "Stored jobs over all replicas, by status. Absent while the database is down.");
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static KeyValuePair<string, object?> Label(JobStatus status) => new("status", ContractJson.NameOf(status));

    /// <summary>A gauge cannot await, and the census gives up soon.</summary>
    private static IEnumerable<Measurement<long>> StoredJobs(JobCensus census) => census.TakeAsync().GetAwaiter().GetResult() is { } counts
        ? Enum.GetValues<JobStatus>().Select(status => new Measurement<long>(counts.GetValueOrDefault(ContractJson.NameOf(status)), Label(status)))
        : [];
}
