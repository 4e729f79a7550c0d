using AeWeak.Api.Json;
using AeWeak.Api.OpenApi;
using AeWeak.Contracts;

namespace AeWeak.Api.Models;

/// <summary>The example that each model's contract record declares.</summary>
internal static class ModelExamples
{
    public static MarketSpec Market { get; } = new() { Spot = 100 };

    public static IReadOnlyList<(string Type, ModelSpec Model)> All { get; } =
        [.. ContractJson.Variants(typeof(ModelSpec)).Select(variant => (variant.Key, (ModelSpec)variant.Value.GetProperty(nameof(CevModel.Example))!.GetValue(null)!))];

    /// <summary>A request for each model. Swagger UI sends the first by default, so that is the paper's CEV.</summary>
    public static RequestExamples Requests(Func<ModelSpec, object> request) =>
        new([.. All.OrderByDescending(example => example.Model is CevModel).Select(example => (example.Type, request(example.Model)))]);
}
