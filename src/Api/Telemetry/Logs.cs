using Serilog;
using Serilog.Events;
using Serilog.Formatting;
using Serilog.Formatting.Compact;

namespace AeWeak.Api.Telemetry;

internal static class Logs
{
    /// <summary>One JSON object a line, so that no text in an event, an exception's included, can start another.</summary>
    public static ITextFormatter Formatter { get; } = new RenderedCompactJsonFormatter();

    public static IServiceCollection AddJsonLogs(this IServiceCollection services) => services.AddSerilog(
        (provider, logger) => logger
            .MinimumLevel.Override("Microsoft.AspNetCore", LogEventLevel.Warning)
            .MinimumLevel.Override("Microsoft.AspNetCore.Http.Timeouts", LogEventLevel.Error)
            .MinimumLevel.Override("Quartz", LogEventLevel.Warning)
            .ReadFrom.Configuration(provider.GetRequiredService<IConfiguration>())
            .ReadFrom.Services(provider)
            .WriteTo.Console(Formatter),
        preserveStaticLogger: true);

    public static void UseRequestLogs(this WebApplication app) => app.UseSerilogRequestLogging(options =>
    {
        options.Logger = app.Services.GetRequiredService<Serilog.ILogger>();
        options.MessageTemplate = "{RequestMethod:l} {RequestPath:l} answered {StatusCode} in {Elapsed:0.000} ms";

        // The path is percent-encoded again, so that it is harmless in a viewer that decodes the JSON too.
        options.GetMessageTemplateProperties = (context, _, elapsedMs, status) =>
        [
            new("RequestMethod", new ScalarValue(context.Request.Method)),
            new("RequestPath", new ScalarValue(context.Request.Path.ToUriComponent())),
            new("StatusCode", new ScalarValue(status)),
            new("Elapsed", new ScalarValue(elapsedMs)),
        ];
    });
}
