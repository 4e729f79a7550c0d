using System.Diagnostics;
using AeWeak.Api.Dates;
using AeWeak.Api.Hosting;
using AeWeak.Api.Mapping;
using AeWeak.Api.OpenApi;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Books;

namespace AeWeak.Api.Volatilities;

internal static class ImpliedVolatilityEndpoints
{
    private static readonly RequestExamples Examples = new(
    [
        ("equity", new ImpliedVolatilityRequest
        {
            Market = new() { Spot = 100, Rate = 0.05, DividendYield = 0.02 },
            Options = [new() { Id = "put-80", Right = OptionRight.Put, Strike = 80, Expiry = 1, Price = 1.9 }, new() { Id = "call-100", Right = OptionRight.Call, Strike = 100, Expiry = 1, Price = 9.2 }],
        }),
        ("negativeRates", new ImpliedVolatilityRequest
        {
            Market = new() { Forward = -0.002, VolatilityShift = 0.03 },
            Options = [new() { Right = OptionRight.Call, Strike = 0, Expiry = 5, Price = 0.004 }],
        }),
    ]);

    public static void MapImpliedVolatilities(this IEndpointRouteBuilder routes) => routes
        .MapCompute<ImpliedVolatilityRequest, ImpliedVolatilityResponse>("/implied-volatilities", (request, _) => Invert(request))
        .WithName("impliedVolatilities")
        .WithTags("Pricing")
        .WithSummary("Find implied volatilities from prices")
        .WithDescription("Gives Black's and Bachelier's for each European, to full precision. A price that has none is not an error: its value is null, and a warning gives the bound that it breaks.")
        .WithMetadata(Examples);

    private static ImpliedVolatilityResponse Invert(ImpliedVolatilityRequest request)
    {
        var started = Stopwatch.GetTimestamp();
        var errors = new InputErrors();
        var market = errors.Build("market", request.Market, MarketInputs.Of);
        errors.CheckCount("options", request.Options.Count, EngineLimits.Options);

        // Without a valid market a date cannot be judged.
        var options = errors.BuildEach("options", request.Options, spec => market is null && spec.ExpiryDate is not null
            ? default
            : (Spec: spec, Option: EngineOptions.ToEuropean(spec, market?.Timeline ?? Timeline.Undated)));
        errors.ThrowIfAny();

        var annuity = request.Market.Annuity;
        var results = errors.BuildEach("options", options, item => ToResult(Annuities.Invert(market.Market, item.Option, item.Spec.Price, annuity), item.Spec.Id));
        errors.ThrowIfAny();
        return new ImpliedVolatilityResponse { Results = results, ElapsedMs = Stopwatch.GetElapsedTime(started).TotalMilliseconds, EngineVersion = EngineInfo.Version };
    }

    private static ImpliedVolatilityResult ToResult(ImpliedVolatility implied, string? id) =>
        new() { Id = id, ImpliedVolatility = implied.Black, ImpliedNormalVolatility = implied.Normal, Warnings = AnswerParts.ToWarnings(implied.Warnings) };
}
