using System.Text;

namespace AeWeak.Api.Tests.Support;

/// <summary>Calls a service, in this process or another.</summary>
public abstract class Caller
{
    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false });

    /// <summary>Another client of the same service, which sends an API key.</summary>
    public Caller WithKey(string key)
    {
        var keyed = new Keyed();
        keyed.Client.BaseAddress = Client.BaseAddress;
        keyed.Client.DefaultRequestHeaders.Add("X-Api-Key", key);
        return keyed;
    }

    public Task<Answer> Get(string path) => Send(new HttpRequestMessage(HttpMethod.Get, path));

    public Task<Answer> Post(string path, string json, CancellationToken cancellation = default) =>
        Send(new HttpRequestMessage(HttpMethod.Post, path) { Content = new StringContent(json, Encoding.UTF8, "application/json") }, cancellation);

    public Task<Answer> Price(string json, CancellationToken cancellation = default) => Post("/v1/prices", json, cancellation);

    public Task<Answer> Price(HttpContent content) => Send(new HttpRequestMessage(HttpMethod.Post, "/v1/prices") { Content = content });

    public async Task<Answer> Send(HttpRequestMessage request, CancellationToken cancellation = default)
    {
        var response = await Client.SendAsync(request, cancellation);
        return new Answer(response, await response.Content.ReadAsStringAsync(cancellation));
    }

    private sealed class Keyed : Caller;
}
