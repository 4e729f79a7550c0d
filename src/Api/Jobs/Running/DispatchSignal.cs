using System.Threading.Channels;

namespace AeWeak.Api.Jobs.Running;

/// <summary>Tells this process's dispatcher that there may be new steps, so that it need not wait for its next look.</summary>
internal sealed class DispatchSignal
{
    private readonly Channel<bool> _raised = Channel.CreateBounded<bool>(1);

    public void Raise() => _raised.Writer.TryWrite(true);

    public async Task WaitAsync(TimeSpan atMost, CancellationToken cancellation)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(atMost);
        await ((Task)_raised.Reader.ReadAsync(patience.Token).AsTask()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
