using System.Text.Json;
using AeWeak.Contracts;
using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Models;

public sealed class ModelsTests(Service service) : IClassFixture<Service>
{
    [Fact]
    public async Task Every_model_is_listed_with_an_example_of_its_own_type()
    {
        var models = await Models();

        Assert.Equal(["blackScholes", "bachelier", "cev", "sabr", "heston", "custom", "localVolatility", "stochasticLocalVolatility"], models.Select(model => (string?)model["type"]));
        Assert.All(models, model => Assert.Equal((string?)model["type"], (string?)model["example"]!["type"]));
    }

    [Fact]
    public async Task The_listed_ranges_are_the_ones_enforced()
    {
        var parameters = (await Models()).SelectMany(model => model["parameters"]!.AsArray(), (model, parameter) => (model["example"]!, parameter!)).ToArray();

        Assert.NotEmpty(parameters);
        foreach (var (example, parameter) in parameters)
        {
            var name = (string)parameter["name"]!;
            foreach (var outside in (double[])[Math.BitDecrement((double)parameter["minimum"]!), Math.BitIncrement((double)parameter["maximum"]!)])
            {
                var model = example.DeepClone();
                model[name] = outside;
                (await service.Price(Prices(model.ToJsonString()))).HasOnlyError($"model.{name}", "Must be from");
            }
        }
    }

    [Fact]
    public async Task A_dotnet_client_needs_only_the_contracts_and_the_web_defaults()
    {
        var catalog = (await service.Get("/v1/models")).Ok().Deserialize<ModelCatalog>(JsonSerializerOptions.Web)!;
        var request = new PriceRequest
        {
            Model = catalog.Models.Single(model => model.Type == "cev").Example,
            Market = new() { Spot = 100 },
            Options = [new EuropeanOption { Right = OptionRight.Put, Strike = 80, Expiry = 1 }],
            Method = new ExpansionMethod { Order = 2, Steps = 2 },
        };

        var answer = (await service.Price(JsonSerializer.Serialize(request, JsonSerializerOptions.Web))).Ok();

        Assert.Equal(7.0985376698, answer.Deserialize<PriceResponse>(JsonSerializerOptions.Web)!.Results[0].Price!.Value, 1e-5);
    }

    private async Task<JsonNode[]> Models() => [.. (await service.Get("/v1/models")).Ok()["models"]!.AsArray().OfType<JsonNode>()];
}
