using System.Threading.RateLimiting;
using Microsoft.Extensions.Options;

namespace AeWeak.Api.Hosting;

/// <summary>
/// Bounds the bytes of the large bodies that are in memory at once. One that waits for room stays with its sender, or in
/// the database. Small ones need no room, so no upload holds up a quick price.
/// </summary>
internal sealed class BodyBudget(IOptions<LimitSettings> limits) : IDisposable
{
    private readonly ConcurrencyLimiter _bytes = new(new ConcurrencyLimiterOptions { PermitLimit = ServiceLimits.HeldBodyBytes, QueueLimit = ServiceLimits.WaitingBodyBytes });

    public long HeldBytes => ServiceLimits.HeldBodyBytes - _bytes.GetStatistics()!.CurrentAvailablePermits;

    /// <summary>Holds the room until the answer is sent, since a large request mostly has a large answer.</summary>
    public async ValueTask ReserveAsync(HttpContext context, long bytes)
    {
        if (bytes > ServiceLimits.SmallBodyBytes)
            context.Response.RegisterForDispose(await _bytes.WaitOrRefuseAsync((int)Math.Min(bytes, ServiceLimits.HeldBodyBytes), limits.Value.LongestWait, context.RequestAborted));
    }

    public void Dispose() => _bytes.Dispose();
}
