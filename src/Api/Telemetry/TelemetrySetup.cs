using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;

namespace AeWeak.Api.Telemetry;

internal static class TelemetrySetup
{
    public const string MetricsPath = "/metrics";

    /// <summary>In seconds. The usual buckets begin at 5 ms, above most prices, and end at 10 s, far below the deadline.</summary>
    private static readonly double[] Durations = [0.00025, 0.001, 0.0025, 0.01, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120];

    public static IServiceCollection AddTelemetry(this IServiceCollection services)
    {
        services.AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService("aeweak", serviceVersion: EngineInfo.Version))
            .WithMetrics(metrics => metrics
                .AddMeter(ServiceMetrics.MeterName, "Microsoft.AspNetCore.Hosting", "System.Runtime")
                .AddView("http.server.request.duration", new ExplicitBucketHistogramConfiguration { Boundaries = Durations })
                .AddPrometheusExporter(exporter => exporter.ScopeInfoEnabled = false));
        return services.AddJsonLogs().AddSingleton<ServiceMetrics>().AddHostedService(provider => provider.GetRequiredService<ServiceMetrics>());
    }

    public static void MapMetrics(this IEndpointRouteBuilder routes) => routes.MapPrometheusScrapingEndpoint(MetricsPath).WithMetadata(new HttpMethodMetadata([HttpMethods.Get]));
}
