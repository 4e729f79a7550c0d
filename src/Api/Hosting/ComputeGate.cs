using System.Threading.RateLimiting;
using Microsoft.Extensions.Options;

namespace AeWeak.Api.Hosting;

/// <summary>
/// Bounds the computations that run at once, and keeps more pool threads than that, so that the server always has one
/// to see a disconnect or answer a health check. Work runs on the request's own thread: a hop would cost as much as a quick price.
/// </summary>
internal sealed class ComputeGate : IDisposable
{
    private readonly ConcurrencyLimiter _limiter;
    private readonly TimeSpan _longestWait;

    public ComputeGate(IOptions<ComputeSettings> options, IOptions<LimitSettings> limits)
    {
        var settings = options.Value;
        (Slots, _longestWait) = (settings.Slots, limits.Value.LongestWait);
        _limiter = new(new ConcurrencyLimiterOptions { PermitLimit = settings.Slots, QueueLimit = settings.Queue });
        ThreadPool.GetMinThreads(out var workers, out var completionPorts);
        ThreadPool.SetMinThreads(Math.Max(workers, settings.Slots + (2 * Environment.ProcessorCount)), completionPorts);
    }

    public int Slots { get; }

    public long Waiting => _limiter.GetStatistics()!.CurrentQueuedCount;

    public long FreeSlots => _limiter.GetStatistics()!.CurrentAvailablePermits;

    public ValueTask<IDisposable> EnterAsync(CancellationToken cancellation) => _limiter.WaitOrRefuseAsync(1, _longestWait, cancellation);

    /// <summary>A slot only if one is free now, for work that can also do without it.</summary>
    public IDisposable? TryEnter() => _limiter.AttemptAcquire() is { IsAcquired: true } slot ? slot : null;

    public void Dispose() => _limiter.Dispose();
}

internal sealed class ComputeSettings
{
    /// <summary>More than the cores, so that a long computation on each does not hold up every quick one.</summary>
    public int Slots { get; set; } = 2 * Environment.ProcessorCount;

    public int Queue { get; set; } = 128;

    public bool WarmUp { get; set; } = true;
}

internal static class ComputeGateRegistration
{
    public static IServiceCollection AddComputeGate(this IServiceCollection services)
    {
        services.AddOptions<ComputeSettings>()
            .BindConfiguration("Compute")
            .Validate(settings => settings is { Slots: >= 1, Queue: >= 0 }, "Compute:Slots must be at least 1, and Compute:Queue at least 0.")
            .ValidateOnStart();
        return services.AddSingleton<ComputeGate>();
    }
}
