using AeWeak.Api.Hosting;
using AeWeak.Api.OpenApi;
using AeWeak.Contracts;

namespace AeWeak.Api.Batches;

internal static class BatchEndpoints
{
    private static readonly BatchRequest Example = new()
    {
        Requests =
        [
            new()
            {
                Model = HestonModel.Example,
                Market = new() { Spot = 100, Rate = 0.03 },
                Options = [new EuropeanOption { Right = OptionRight.Put, Strike = 90, Expiry = 0.5 }],
                Outputs = [PriceOutput.Greeks],
            },
            new()
            {
                Model = SabrModel.Example,
                Market = new() { Forward = 100 },
                Options = [new DigitalOption { Right = OptionRight.Call, Strike = 110, Expiry = 1 }, new PayoffOptionSpec { Payoff = "min(max(S - 100, 0), 20)", Expiry = 1 }],
                Method = new AdaptiveMethod { Tolerance = 1e-4 },
            },
        ],
    };

    public static void MapBatches(this IEndpointRouteBuilder routes) => routes
        .MapComputeBytes<BatchRequest, BatchResponse>("/prices/batch", (body, context) => ActivatorUtilities.CreateInstance<BatchPricer>(context.RequestServices).Price(body, context))
        .WithName("priceBatch")
        .WithTags("Pricing")
        .WithSummary("Price many independent requests")
        .WithDescription($"""
            Runs the requests on all free cores, and gives each the same digits as `/v1/prices` would. A bad request holds a `problem`
            and spoils no other. A batch may have {ServiceLimits.BatchRequests:N0} requests and {ServiceLimits.BatchOptions:N0} options in all.
            Requests not done when its time is up ({new LimitSettings().DeadlineSeconds} seconds by default) hold the problem `workLimit`.
            Closing the connection stops the batch.
            """)
        .WithMetadata(new RequestExamples([("twoModels", Example)]));
}
