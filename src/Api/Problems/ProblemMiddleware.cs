using System.Net.Mime;
using AeWeak.Api.Hosting;
using AeWeak.Api.Json;
using AeWeak.Api.Telemetry;
using AeWeak.Contracts;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;
using Serilog;

namespace AeWeak.Api.Problems;

/// <summary>Turns every failure, routing's own included, into problem details.</summary>
internal sealed class ProblemMiddleware(RequestDelegate next, IDiagnosticContext requestLog)
{
    public async Task InvokeAsync(HttpContext context)
    {
        var response = context.Response;
        Problem? problem;
        try
        {
            await next(context);
            problem = response.HasStarted ? null : OfRouting(response);
        }
        catch (Exception exception) when (ClientLeft(context, exception))
        {
            if (!response.HasStarted)
                response.StatusCode = StatusCodes.Status499ClientClosedRequest;
            return;
        }
        catch (Exception exception) when (!response.HasStarted)
        {
            problem = KnownProblems.For(exception);
            if (problem is null or { Status: >= 500 } || exception is OutOfMemoryException)
                requestLog.SetException(exception);
            problem ??= KnownProblems.InternalError;
        }

        if (problem is not null)
            await WriteAsync(response, problem);
    }

    private static bool ClientLeft(HttpContext context, Exception exception) =>
        exception is ConnectionAbortedException || (exception is OperationCanceledException && context.RequestAborted.IsCancellationRequested);

    private static Problem? OfRouting(HttpResponse response) => response.StatusCode switch
    {
        StatusCodes.Status404NotFound => KnownProblems.NotFound,
        StatusCodes.Status405MethodNotAllowed => KnownProblems.MethodNotAllowed(response.Headers.Allow),
        StatusCodes.Status415UnsupportedMediaType => KnownProblems.UnsupportedMediaType,
        _ => null,
    };

    private Task WriteAsync(HttpResponse response, Problem problem)
    {
        requestLog.Set("ProblemCode", problem.Code);
        response.HttpContext.Features.Get<IHttpMetricsTagsFeature>()?.Tags.Add(new("problem.code", problem.Code));
        response.StatusCode = problem.Status;
        if (problem.Status is StatusCodes.Status429TooManyRequests or StatusCodes.Status503ServiceUnavailable)
            response.Headers.RetryAfter = problem.Code == KnownProblems.Overloaded.Code || problem.Code == KnownProblems.RateLimited ? "1" : "5";
        return response.WriteBytesAsync(ContractJson.Write(problem with { TraceId = Traces.CurrentId }), MediaTypeNames.Application.ProblemJson);
    }
}
