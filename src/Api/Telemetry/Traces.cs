using System.Diagnostics;

namespace AeWeak.Api.Telemetry;

/// <summary>The W3C trace id that ties a problem to its lines in the log. The host begins a trace for each request, or joins the caller's.</summary>
internal static class Traces
{
    private const int IdLength = 32;

    public static string? CurrentId => Activity.Current?.TraceId.ToHexString();

    /// <summary>A job's id has the form of a trace id and serves as one, so its steps share a trace on every replica.</summary>
    public static Activity OfJob(string id) => new Activity("job").SetParentId(ActivityTraceId.CreateFromString(id.PadLeft(IdLength, '0')), ActivitySpanId.CreateRandom()).Start();
}
