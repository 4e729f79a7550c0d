using System.Diagnostics;
using AeWeak.Api.Calibrations;
using AeWeak.Api.Hosting;
using AeWeak.Api.OpenApi;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Surfaces;

internal static class SurfaceEndpoints
{
    public static SurfaceRequest Example { get; } = new() { Market = CalibrationEndpoints.Example.Market, Quotes = CalibrationEndpoints.Example.Quotes };

    public static void MapSurfaces(this IEndpointRouteBuilder routes) => routes
        .MapCompute<SurfaceRequest, SurfaceResponse>("/surfaces", Fit)
        .WithName("fitSurface")
        .WithTags("Calibration")
        .WithSummary("Fit a surface to quotes")
        .WithDescription("Fits a smooth surface with no arbitrage at any strike or time. Keep the answer's surface, and send it to /v1/prices in a localVolatility, stochasticLocalVolatility or custom model.")
        .WithMetadata(new RequestExamples([("volatilities", Example)]));

    private static SurfaceResponse Fit(SurfaceRequest request, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var inputs = new SurfaceInputs(request);
        return inputs.Answer(inputs.Plan(Calibrator.Work, cancellation).Run(cancellation)) with { ElapsedMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds };
    }
}
