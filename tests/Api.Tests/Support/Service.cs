using System.Text;
using System.Threading.Channels;
using AeWeak.Api.Hosting;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.Extensions.DependencyInjection;
using Serilog.Core;
using Serilog.Events;

namespace AeWeak.Api.Tests.Support;

/// <summary>The real host on Kestrel, on a free loopback port.</summary>
public sealed class Service : IDisposable
{
    private readonly WebApplicationFactory<Program> _host;
    private readonly RequestLog _log = new();

    public Service()
        : this([])
    {
    }

    internal Service(params (string Key, string Value)[] settings)
    {
        _host = new Host(settings, _log);
        _host.UseKestrel();
        _host.StartServer();
        Client = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = _host.ClientOptions.BaseAddress };
    }

    public HttpClient Client { get; }

    internal ComputeGate Gate => _host.Services.GetRequiredService<ComputeGate>();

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

    /// <summary>The next request's entry for this path, as the console shows it.</summary>
    public async Task<string> LogOf(string pathPrefix)
    {
        // Only ends a test that would otherwise hang.
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        while (true)
        {
            var entry = await _log.Entries.Reader.ReadAsync(patience.Token);
            if (((string?)JsonNode.Parse(entry)!["RequestPath"])?.StartsWith(pathPrefix, StringComparison.Ordinal) == true)
                return entry;
        }
    }

    public void Dispose()
    {
        Client.Dispose();
        _host.Dispose();
    }

    private sealed class Host((string Key, string Value)[] settings, RequestLog log) : WebApplicationFactory<Program>
    {
        protected override void ConfigureWebHost(IWebHostBuilder builder)
        {
            foreach (var (key, value) in settings.Append(("urls", "http://127.0.0.1:0")))
                builder.UseSetting(key, value);
            builder.ConfigureServices(services => services.AddSingleton<ILogEventSink>(log));
        }
    }

    private sealed class RequestLog : ILogEventSink
    {
        public Channel<string> Entries { get; } = Channel.CreateUnbounded<string>();

        public void Emit(LogEvent logEvent)
        {
            using var text = new StringWriter();
            Logs.Formatter.Format(logEvent, text);
            Entries.Writer.TryWrite(text.ToString());
        }
    }
}
