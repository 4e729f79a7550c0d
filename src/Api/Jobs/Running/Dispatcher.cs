using AeWeak.Api.Hosting;
using AeWeak.Api.Jobs.Storage;
using AeWeak.Api.Telemetry;
using Microsoft.Extensions.Options;
using Quartz;

namespace AeWeak.Api.Jobs.Running;

/// <summary>
/// Hosts Quartz, and keeps a trigger there for each of the next few steps. The job tables alone say what is left to do,
/// so a trigger lost to a crash or an outage is simply made again. Quartz's own hosted service would not let the
/// process start while the database is down.
/// </summary>
internal sealed partial class Dispatcher(
    ISchedulerFactory schedulers,
    Database database,
    JobStore jobs,
    StepStore steps,
    DispatchSignal signal,
    IOptions<JobSettings> settings,
    IHostApplicationLifetime lifetime,
    ILogger<Dispatcher> log) : BackgroundService
{
    private const int LeastWaitingTriggers = 8;
    private const long ChoreMilliseconds = 4000;

    private static readonly TimeSpan LongestStop = TimeSpan.FromSeconds(10);

    private IScheduler? _scheduler;
    private long _nextChores;
    private long? _reachableSince;

    /// <summary>The host would wait as long as a request may take, but a step loses nothing by being left behind.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        patience.CancelAfter(LongestStop);
        await base.StopAsync(patience.Token);
        if (ExecuteTask is { IsCompleted: false })
            LogLeftBehind();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Jobs pass to other replicas as soon as this one is told to stop, and leave the cores to its last requests.
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken, lifetime.ApplicationStopping);
        stoppingToken = stop.Token;

        // A process that then fails to listen would use up an attempt at each step that it began.
        using (var startedOrStopping = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStarted, stoppingToken))
            await Task.Delay(Timeout.Infinite, startedOrStopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        var failing = false;
        while (!stoppingToken.IsCancellationRequested)
        {
            try
            {
                await PassAsync(stoppingToken);
                if (failing)
                    LogRecovered();
                failing = false;
            }
            catch (StartRefusedException refusal)
            {
                LogRefused(refusal.Message);
                Environment.ExitCode = 1;
                lifetime.StopApplication();
                return;
            }
            catch (Exception failure)
            {
                // Quartz reports a call that the shutdown cancelled as a failure of its store.
                if (!failing && !stoppingToken.IsCancellationRequested)
                    LogFailing(failure);
                (failing, _reachableSince) = (true, null);
            }

            await signal.WaitAsync(TimeSpan.FromSeconds(1), stoppingToken);
        }

        if (_scheduler is not null)
            await _scheduler.Shutdown(waitForJobsToComplete: true, CancellationToken.None);
    }

    private async Task PassAsync(CancellationToken stopping)
    {
        await database.PrepareAsync();
        if (Environment.TickCount64 >= _nextChores)
        {
            await DoChoresAsync();
            _nextChores = Environment.TickCount64 + ChoreMilliseconds;
        }

        if (settings.Value.Workers == 0)
            return;
        _scheduler ??= await schedulers.GetScheduler(stopping);
        if (_scheduler.Status != SchedulerStatus.Running)
        {
            await _scheduler.AddJob(StepTriggers.Runner, AddJobOptions.Replacing, stopping);
            await _scheduler.Start(stopping);
        }

        await TopUpAsync(_scheduler, stopping);
    }

    private async Task DoChoresAsync()
    {
        await jobs.DeleteExpiredAsync();
        if (settings.Value.Workers == 0)
            return;
        if (database.IsShared)
            await steps.TendAsync();

        // After an outage every build looks silent, until it has had the time to tend its jobs again.
        _reachableSince ??= Environment.TickCount64;
        if (database.IsShared && Environment.TickCount64 - _reachableSince < ChoreMilliseconds)
            return;
        foreach (var id in await steps.AdoptAsync())
        {
            using (Traces.OfJob(id))
                LogAdopted(id);
        }
    }

    private async Task TopUpAsync(IScheduler scheduler, CancellationToken stopping)
    {
        // Triggers are read first: the other way round, a step that ends in between would look both wanted and missing.
        var triggers = (await scheduler.QueryTriggers(new TriggerQuery { Take = PagedQuery.All }, stopping)).Items;
        foreach (var broken in triggers.Where(trigger => trigger.State == TriggerState.Error))
            await scheduler.UnscheduleJob(broken.Key, stopping);

        // Counting those that have fired lets the supply grow with the number of replicas.
        var fired = triggers.Count(trigger => trigger.NextFireTimeUtc is null);
        var present = triggers.Select(trigger => trigger.Key).ToHashSet();
        foreach (var (step, turn) in await steps.NextAsync((2 * Math.Max(fired, settings.Value.Workers)) + LeastWaitingTriggers))
        {
            try
            {
                if (!present.Contains(StepTriggers.KeyOf(step)))
                    await scheduler.ScheduleTrigger(StepTriggers.For(step, turn), TriggerConflict.Throw, stopping);
            }
            catch (ObjectAlreadyExistsException)
            {
                // Another replica was quicker.
            }
        }
    }

    [LoggerMessage(LogLevel.Error, "Jobs are on hold until the database answers")]
    private partial void LogFailing(Exception failure);

    [LoggerMessage(LogLevel.Information, "The database answers, and jobs go on")]
    private partial void LogRecovered();

    [LoggerMessage(LogLevel.Warning, "The workers did not stop in time, so their steps will run again as after a crash")]
    private partial void LogLeftBehind();

    [LoggerMessage(LogLevel.Critical, "{Cause}")]
    private partial void LogRefused(string cause);

    [LoggerMessage(LogLevel.Information, "Job {JobId} starts over, since another build of the engine began it")]
    private partial void LogAdopted(string jobId);
}
