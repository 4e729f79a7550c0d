using AeWeak.Api.Json;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Models;

internal static class ModelEndpoints
{
    private const string TypedEquation = "dX[i] = drift[i] dt + the sum over k of diffusion[i][k] dW[k]";

    private static readonly ModelCatalog Catalog = new() { Models = [.. ModelExamples.All.Select(example => Describe(example.Type, example.Model))] };

    public static void MapModels(this IEndpointRouteBuilder routes) => routes
        .MapGet("/models", () => TypedResults.Json(Catalog, ContractJson.Options))
        .Produces<ModelCatalog>()
        .WithName("listModels")
        .WithTags("Models")
        .WithSummary("List the models")
        .WithDescription("Gives each model's equation, its parameters with their ranges, and an example.");

    private static ModelDescription Describe(string type, ModelSpec example)
    {
        var builtIn = BuiltInModels.All.SingleOrDefault(model => model.Type == type);
        return new ModelDescription
        {
            Type = type,
            Equation = builtIn?.Equation ?? example switch
            {
                LocalVolatilityModel => "dS = (r - q) S dt + sigma(t, S) S dW, with the surface's local volatility",
                StochasticLocalVolatilityModel => "dS = (r - q) S dt + L(t, S) times the base's noise, with L such that it gives the surface's prices",
                _ => TypedEquation,
            },
            Parameters = [.. builtIn?.Parameters.Select(Describe) ?? []],
            Example = example,
        };
    }

    private static ParameterDescription Describe(ModelParameter parameter) => new()
    {
        Name = parameter.Name,
        Description = parameter.Description,
        Minimum = parameter.Minimum,
        Maximum = parameter.Maximum,
        Default = parameter.Default,
    };
}
