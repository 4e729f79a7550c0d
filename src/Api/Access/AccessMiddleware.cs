using System.Net;
using AeWeak.Api.Problems;
using AeWeak.Api.Telemetry;
using AeWeak.Contracts;
using Microsoft.Extensions.Options;
using Serilog;

namespace AeWeak.Api.Access;

/// <summary>Guards the API and the metrics. It goes by path, so that no new route can be left open by mistake.</summary>
internal sealed class AccessMiddleware(RequestDelegate next, ApiKeys keys, IOptions<AuthSettings> settings, IDiagnosticContext requestLog)
{
    private static readonly Problem NoKey = Unauthorized($"Send an API key in the header {ApiKeys.Header}.");

    private static readonly Problem WrongKey = Unauthorized($"The header {ApiKeys.Header} holds no key that this service knows.");

    private static readonly Problem ForeignHost = KnownProblems.Of(
        403, "hostNotAllowed", "With no API key set, this service answers only to localhost or an IP address. To serve under another name, set Auth:ApiKeys:0 or Auth:AllowAnonymous.");

    public Task InvokeAsync(HttpContext context)
    {
        if (context.Request.IsForApi() || context.Request.Path.StartsWithSegments(TelemetrySetup.MetricsPath))
            Admit(context);
        return next(context);
    }

    private static Problem Unauthorized(string detail) => KnownProblems.Of(401, "unauthorized", detail);

    /// <summary>A web page can point a name of its own at loopback (DNS rebinding), but its requests still bear that name.</summary>
    private static bool CannotBeRebound(string host) =>
        host.Length == 0 || IPAddress.TryParse(host, out _) || $".{host}".EndsWith(".localhost", StringComparison.OrdinalIgnoreCase);

    private void Admit(HttpContext context)
    {
        if (!keys.AreSet)
        {
            if (!settings.Value.AllowAnonymous && !CannotBeRebound(context.Request.Host.Host))
                throw new ProblemException(ForeignHost);
            return;
        }

        var presented = context.Request.Headers[ApiKeys.Header].ToString();
        if (keys.Find(presented) is not { } key)
        {
            context.Response.Headers.WWWAuthenticate = $"ApiKey header=\"{ApiKeys.Header}\"";
            throw new ProblemException(presented.Length == 0 ? NoKey : WrongKey);
        }

        context.Features.Set(key);
        requestLog.Set("KeySetting", key.Setting);
    }
}
