using System.Diagnostics;
using AeWeak.Api.Hosting;
using AeWeak.Api.Mapping;
using AeWeak.Api.Models;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Densities;

internal static class DensityEndpoints
{
    public static void MapDensities(this IEndpointRouteBuilder routes) => routes
        .MapCompute<DensityRequest, DensityResponse>("/densities", Solve)
        .WithName("density")
        .WithTags("Pricing")
        .WithSummary("Find the underlying's density and distribution")
        .WithDescription("Gives both at one expiry, at given or chosen levels, with error estimates and the mass absorbed at the lower bound. It takes models of one or two states.")
        .WithMetadata(ModelExamples.Requests(model => new DensityRequest { Model = model, Market = ModelExamples.Market, Expiry = 1, Levels = [60, 80, 100, 120, 140] }));

    private static DensityResponse Solve(DensityRequest request, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var errors = new InputErrors();
        var sde = errors.BuildModel(request.Model, request.Market);
        var market = errors.Build("market", request.Market, MarketInputs.Of);
        errors.ThrowIfAny();

        var expiry = market.Timeline.Expiry(request.Expiry, request.ExpiryDate);
        if (expiry == 0 && request.ExpiryDate is not null)
            throw InputErrors.Refusal("expiryDate", "Must be after market.valuationDate, since today's law has no density.");
        var density = Pricer.Density(sde, market.Market, expiry, request.Levels, request.Tolerance, cancellation);
        return new DensityResponse
        {
            Points = [.. density.Points.Select(ToValue)],
            AbsorbedMass = density.AbsorbedMass,
            Method = AnswerParts.ToReport(density.Method),
            Warnings = AnswerParts.ToWarnings(density.Warnings),
            ElapsedMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds,
            EngineVersion = EngineInfo.Version,
        };
    }

    private static DensityValue ToValue(DensityPoint point) => new()
    {
        Level = point.Level,
        Density = point.Density,
        Distribution = point.Distribution,
        DensityErrorEstimate = point.DensityErrorEstimate,
        DistributionErrorEstimate = point.DistributionErrorEstimate,
    };
}
