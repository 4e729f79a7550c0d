using System.Text.Json;
using Json.Schema;
using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.OpenApi;

public sealed class OpenApiTests(Service service) : IClassFixture<Service>
{
    [Fact]
    public async Task Swagger_ui_is_served() =>
        Assert.Contains("swagger-ui", await service.Client.GetStringAsync("/swagger"), StringComparison.Ordinal);

    [Theory]
    [InlineData("/v1/prices")]
    [InlineData("/v1/densities")]
    [InlineData("/v1/weights")]
    public async Task Each_model_has_an_example(string route)
    {
        var document = await Document();
        var examples = Content(document["paths"]![route]!["post"]!["requestBody"]!)["examples"]!.AsObject();

        Assert.All(VariantsOf(document, "ModelSpec"), model => Assert.Equal(model, (string?)examples[model]!["value"]!["model"]!["type"]));
    }

    [Fact]
    public async Task Each_type_of_job_has_an_example_that_is_accepted()
    {
        using var idle = new Service(("Jobs:Workers", "0"));
        var document = await Document();
        var operation = document["paths"]!["/v1/jobs"]!["post"]!;
        var request = Content(operation["requestBody"]!);

        foreach (var type in VariantsOf(document, "JobRequest"))
        {
            var body = request["examples"]![type]!["value"]!.ToJsonString();
            Assert.True(Accepts(document, request, body), body);
            Assert.True(Accepts(document, Content(operation["responses"]!["202"]!), (await idle.Get(await idle.Start(body))).Text));
        }
    }

    [Fact]
    public async Task A_jobs_result_and_the_list_of_jobs_match_their_schemas()
    {
        var document = await Document();
        var result = await service.ResultOf(await service.Start(JobCalls.PricesJob(Prices())));
        await service.Finished(await service.Start(JobCalls.PricesJob(Prices(Sabr.With("-0.5", "1")))));

        Assert.True(Accepts(document, document["paths"]!["/v1/jobs/{id}/result"]!["get"]!["responses"]!["200"]!["content"]!["application/json"]!, result.Text));
        Assert.True(Accepts(document, Content(document["paths"]!["/v1/jobs"]!["get"]!["responses"]!["200"]!), (await service.Get("/v1/jobs")).Text));
    }

    [Theory]
    [InlineData("/v1/prices")]
    [InlineData("/v1/prices/batch")]
    [InlineData("/v1/densities")]
    [InlineData("/v1/implied-volatilities")]
    [InlineData("/v1/weights")]
    public async Task Each_example_matches_the_schema_and_gets_an_answer_with_no_warning_or_problem(string route)
    {
        var document = await Document();
        var operation = document["paths"]![route]!["post"]!;
        var request = Content(operation["requestBody"]!);
        var examples = request["examples"]!.AsObject();

        Assert.NotEmpty(examples);
        foreach (var (_, example) in examples)
        {
            var body = example!["value"]!.ToJsonString();
            var answer = await service.Post(route, body);
            Assert.True(Accepts(document, request, body), body);
            Assert.True(Accepts(document, Content(operation["responses"]!["200"]!), answer.Ok().ToJsonString()), answer.Text);
            Assert.DoesNotContain("\"code\"", answer.Text, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task Nulls_and_problems_within_an_answer_match_the_schema()
    {
        var document = await Document();
        var operation = document["paths"]!["/v1/prices/batch"]!["post"]!;
        var undefined = Prices("""{"type":"blackScholes","sigma":0}""", options: Call.With("european", "digital"), method: "null").Asking("greeks", "impliedVolatility");
        var body = Batch(undefined, Prices(options: ""));

        var answer = await service.Post("/v1/prices/batch", body);

        Assert.All(["\"sigma\":null", "\"impliedVolatility\":null", "\"problem\""], part => Assert.Contains(part, answer.Text, StringComparison.Ordinal));
        Assert.True(Accepts(document, Content(operation["requestBody"]!), body));
        Assert.True(Accepts(document, Content(operation["responses"]!["200"]!), answer.Text), answer.Text);
    }

    [Fact]
    public async Task The_first_example_gives_the_papers_cev_price()
    {
        var first = Content((await Document())["paths"]!["/v1/prices"]!["post"]!["requestBody"]!)["examples"]!.AsObject().First().Value!;

        Assert.Equal(15.87795949, (await service.Price(first["value"]!.ToJsonString())).Prices()[1], 1e-5);
    }

    [Theory]
    [InlineData("'type':'cev',", "")]
    [InlineData("'cev'", "'sabr'")]
    [InlineData("'sigma':4,", "")]
    [InlineData("'beta':0.5", "'beta':1.5")]
    [InlineData("'beta':0.5", "'beta':0.5,'nu':1")]
    [InlineData("'spot':100", "'spot':'100'")]
    [InlineData("'call'", "'Call'")]
    [InlineData(",'expiry':1", "")]
    [InlineData("'steps':2", "'steps':2.5")]
    [InlineData(Call, "null")]
    [InlineData("[" + Call + "]", "null")]
    [InlineData(Cev, "null")]
    public async Task The_schema_rejects_what_the_service_rejects_and_describes_the_problem(string from, string to)
    {
        var document = await Document();
        var operation = document["paths"]!["/v1/prices"]!["post"]!;
        var body = Prices().With(from, to);

        Assert.True(Accepts(document, Content(operation["requestBody"]!), Prices()));
        Assert.False(Accepts(document, Content(operation["requestBody"]!), body));
        Assert.True(Accepts(document, Content(operation["responses"]!["400"]!), (await service.Price(body)).Problem(400, "invalidInput").ToJsonString()));
    }

    [Fact]
    public async Task The_list_of_models_matches_its_schema()
    {
        var document = await Document();

        Assert.True(Accepts(document, Content(document["paths"]!["/v1/models"]!["get"]!["responses"]!["200"]!), (await service.Get("/v1/models")).Text));
    }

    private static IEnumerable<string> VariantsOf(JsonNode document, string schema) =>
        document["components"]!["schemas"]![schema]!["discriminator"]!["mapping"]!.AsObject().Select(variant => variant.Key);

    private static JsonNode Content(JsonNode message) => message["content"]!.AsObject().Single().Value!;

    /// <summary>Moves the document's components to where a JSON Schema keeps its definitions.</summary>
    private static bool Accepts(JsonNode document, JsonNode content, string json)
    {
        var root = content["schema"]!.DeepClone();
        root["$defs"] = document["components"]!["schemas"]!.DeepClone();
        var schema = JsonSchema.FromText(
            root.ToJsonString().Replace("#/components/schemas/", "#/$defs/", StringComparison.Ordinal),
            new BuildOptions { Dialect = Dialect.Draft202012, SchemaRegistry = new() });
        return schema.Evaluate(JsonElement.Parse(json)).IsValid;
    }

    private async Task<JsonNode> Document() => (await service.Get("/swagger/v1/swagger.json")).Ok();
}
