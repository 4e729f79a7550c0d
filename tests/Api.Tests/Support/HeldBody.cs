using System.Net;
using System.Text;

namespace AeWeak.Api.Tests.Support;

/// <summary>A JSON body of unknown length that keeps its request open until it is told to finish.</summary>
internal sealed class HeldBody : HttpContent
{
    private readonly TaskCompletionSource _finished = new();
    private readonly string _json;

    public HeldBody(string json) => (_json, Headers.ContentType) = (json, new("application/json"));

    public void Finish() => _finished.TrySetResult();

    protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context)
    {
        await stream.WriteAsync(Encoding.UTF8.GetBytes(_json));

        // The server drops a body that comes too slowly.
        do
        {
            await stream.WriteAsync(Encoding.UTF8.GetBytes(new string(' ', 100)));
            await stream.FlushAsync();
        }
        while (await Task.WhenAny(_finished.Task, Task.Delay(50)) != _finished.Task);
    }

    protected override bool TryComputeLength(out long length)
    {
        length = 0;
        return false;
    }
}
