using AeWeak.Api.Calibrations;
using AeWeak.Api.Jobs.Running;
using AeWeak.Api.Jobs.Storage;
using AeWeak.Api.Jobs.Types;
using AeWeak.Api.Studies;
using AeWeak.Api.Surfaces;
using Microsoft.Extensions.Options;
using Quartz;

namespace AeWeak.Api.Jobs;

internal static class JobRegistration
{
    public static IServiceCollection AddJobs(this IServiceCollection services, IConfiguration configuration)
    {
        services.AddSingleton<IJobType, PricesJob>();
        services.AddSingleton<IJobType, BenchmarkJob>();
        services.AddSingleton<IJobType, CalibrationJob>();
        services.AddSingleton<IJobType, SurfaceJob>();
        services.AddSingleton<IJobType, PaperJob>();

        services.AddOptions<JobSettings>()
            .BindConfiguration("Jobs")
            .Validate(settings => settings.Workers is >= 0 and <= 1024, "Jobs:Workers must be from 0 to 1024.")
            .Validate(settings => settings is { Queue: >= 1, Stored: >= 1, EventStreams: >= 1 }, "Jobs:Queue, Jobs:Stored and Jobs:EventStreams must be at least 1.")
            .Validate(settings => settings.RetentionDays is > 0 and <= 36_500, "Jobs:RetentionDays must be above 0 and at most 36500.")
            .ValidateOnStart();

        var postgres = configuration.GetConnectionString("Postgres");
        services.AddSingleton<Database>(_ => string.IsNullOrWhiteSpace(postgres) ? new SqliteDatabase(configuration["Storage:Directory"]) : new PostgresDatabase(postgres));
        services.AddQuartz(quartz => Configure(quartz, postgres));
        services.AddOptions<ThreadPoolOptions>().Configure<IOptions<JobSettings>>((pool, settings) => pool.MaxConcurrency = Math.Max(1, settings.Value.Workers));
        services.AddHealthChecks().AddCheck<JobCensus>("database");
        return services
            .AddSingleton(TimeProvider.System)
            .AddSingleton<JobTypes>()
            .AddSingleton<JobStore>()
            .AddSingleton<JobCensus>()
            .AddSingleton<StepStore>()
            .AddSingleton<JobEvents>()
            .AddSingleton<DispatchSignal>()
            .AddHostedService<Dispatcher>();
    }

    /// <summary>An outage does not keep the service from starting, since prices need no database.</summary>
    public static async Task OpenJobStorageAsync(this WebApplication app)
    {
        try
        {
            await app.Services.GetRequiredService<Database>().PrepareAsync();
        }
        catch (StorageUnavailableException)
        {
            // The dispatcher logs the cause, and keeps trying.
        }
    }

    /// <summary>Triggers are made again from the job tables whenever they are missing, so one process alone keeps them in memory.</summary>
    private static void Configure(IQuartzBuilder quartz, string? postgres)
    {
        quartz.ConfigureScheduler(scheduler =>
        {
            // Each build is a cluster of its own, so that during an upgrade no replica gets a shard that another build planned.
            scheduler.InstanceName = $"aeweak-{EngineInfo.Build}";
            scheduler.InstanceId = Guid.NewGuid().ToString("N");
            scheduler.IdleWaitTime = TimeSpan.FromSeconds(1);
            scheduler.ShutdownJobInterruption = ShutdownJobInterruption.Always;
            scheduler.PropagateTraceContext = false;
        });
        if (string.IsNullOrWhiteSpace(postgres))
        {
            quartz.UseInMemoryStore();
            return;
        }

        quartz.UsePersistentStore(store =>
        {
            store.UsePostgres(postgres);
            store.ProvisionSchema();
            store.ConfigureStore(options => options.DbRetryInterval = TimeSpan.FromSeconds(2));
            store.UseClustering(cluster =>
            {
                cluster.CheckinInterval = TimeSpan.FromSeconds(2);
                cluster.CheckinMisfireThreshold = TimeSpan.FromSeconds(5);
            });
        });
    }
}
