using System.Diagnostics;
using AeWeak.Api.Hosting;
using AeWeak.Api.Mapping;
using AeWeak.Api.Models;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Weights;

internal static class WeightsEndpoints
{
    public static void MapWeights(this IEndpointRouteBuilder routes) => routes
        .MapCompute<WeightsRequest, WeightsResponse>("/weights", Derive)
        .WithName("weights")
        .WithTags("Weights")
        .WithSummary("Derive one step's Malliavin weight")
        .WithDescription("Gives the step's Gaussian proxy and the Hermite coefficients of its weight, by order.")
        .WithMetadata(ModelExamples.Requests(model => new WeightsRequest { Model = model, Market = ModelExamples.Market, Order = 2, StepLength = 0.5 }));

    private static WeightsResponse Derive(WeightsRequest request, CancellationToken cancellation)
    {
        var started = Stopwatch.GetTimestamp();
        var errors = new InputErrors();
        var sde = errors.BuildModel(request.Model, request.Market);
        var market = errors.Build("market", request.Market, MarketInputs.Of);
        errors.ThrowIfAny();

        var step = Pricer.Weights(sde, market.Market, request.Order, request.StepLength, request.DriftScaling ?? 1, cancellation);
        return new WeightsResponse
        {
            Coordinates = step.Coordinates,
            Start = step.Start,
            Mean = step.Mean,
            Covariance = step.Covariance,
            CholeskyFactor = step.CholeskyFactor,
            Orders = [.. step.Orders.Select(ToOrder)],
            ElapsedMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds,
            EngineVersion = EngineInfo.Version,
        };
    }

    private static WeightOrder ToOrder(IReadOnlyList<HermiteTerm> terms, int order) =>
        new() { Order = order, Terms = [.. terms.Select(term => new WeightTerm { Degrees = term.Degrees, Coefficient = term.Coefficient })] };
}
