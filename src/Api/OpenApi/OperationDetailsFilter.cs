using System.Text.Json;
using AeWeak.Api.Json;
using Microsoft.AspNetCore.Http.Metadata;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace AeWeak.Api.OpenApi;

/// <summary>Adds a route's examples, and says what each of its refusals means.</summary>
internal sealed class OperationDetailsFilter : IOperationFilter
{
    private static readonly Dictionary<string, string> Refusals = new()
    {
        ["400"] = "`invalidInput`, `malformedJson` or `singularCovariance`. `errors` lists the faults by path.",
        ["401"] = "`unauthorized`: the service has API keys, and `X-Api-Key` holds none of them.",
        ["404"] = "`jobNotFound`: unknown, deleted or expired. `figureNotFound`: the job has no figure of this name.",
        ["409"] = "`jobNotFinished`, `jobFailed` or `jobCancelled`: there is no result. `jobFinished`: too late to cancel. `idempotencyConflict`: the key came with another request.",
        ["413"] = $"`bodyTooLarge`: more than {ServiceLimits.BodyBytes:N0} bytes.",
        ["415"] = "`unsupportedMediaType`: the body is not declared as uncompressed JSON in UTF-8.",
        ["422"] = "`workLimit`: valid, but too much work to wait for; `/v1/jobs` may do more. `numericalFailure`: the method has no finite answer.",
        ["429"] = "`overloaded` or `rateLimited`, or for a new job `queueFull` or `storageFull`: try again after the seconds in `Retry-After`.",
        ["503"] = "`storageUnavailable`: the job database does not answer. Accepted jobs are kept.",
    };

    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        foreach (var (status, response) in operation.Responses!)
            response.Description = Refusals.GetValueOrDefault(status) ?? response.Description;

        if (context.ApiDescription.ActionDescriptor.EndpointMetadata.OfType<RequestExamples>().SingleOrDefault() is not { } examples)
            return;
        var bodyType = context.ApiDescription.ActionDescriptor.EndpointMetadata.OfType<IAcceptsMetadata>().Last().RequestType!;
        operation.RequestBody!.Content!.Values.Single().Examples = examples.Items.ToDictionary(
            example => example.Name,
            IOpenApiExample (example) => new OpenApiExample { Value = JsonSerializer.SerializeToNode(example.Body, bodyType, ContractJson.Options) });
    }
}
