using System.Text.Json;
using AeWeak.Api.Json;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace AeWeak.Api.OpenApi;

/// <summary>Adds a route's examples, and says what each of its refusals means.</summary>
internal sealed class OperationDetailsFilter : IOperationFilter
{
    private static readonly Dictionary<string, string> Refusals = new()
    {
        ["400"] = "`invalidInput`, `malformedJson` or `singularCovariance`. `errors` lists the faults by path.",
        ["413"] = $"`bodyTooLarge`: more than {ServiceLimits.BodyBytes:N0} bytes.",
        ["415"] = "`unsupportedMediaType`: the body is not declared as uncompressed JSON in UTF-8.",
        ["422"] = "`workLimit`: valid, but too much work to wait for. `numericalFailure`: the method has no finite answer.",
        ["429"] = "`overloaded`: try again after the seconds in `Retry-After`.",
    };

    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        foreach (var (status, response) in operation.Responses!)
            response.Description = Refusals.GetValueOrDefault(status) ?? response.Description;

        if (context.ApiDescription.ActionDescriptor.EndpointMetadata.OfType<RequestExamples>().SingleOrDefault() is not { } examples)
            return;
        operation.RequestBody!.Content!.Values.Single().Examples = examples.Items.ToDictionary(
            example => example.Name,
            IOpenApiExample (example) => new OpenApiExample { Value = JsonSerializer.SerializeToNode(example.Body, ContractJson.Options) });
    }
}
