using System.Net.Mime;
using AeWeak.Contracts;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace AeWeak.Api.OpenApi;

/// <summary>Adds the refusals that come before any route runs.</summary>
internal sealed class AccessOperationFilter : IOperationFilter
{
    public void Apply(OpenApiOperation operation, OperationFilterContext context)
    {
        var problem = new OpenApiMediaType { Schema = context.SchemaGenerator.GenerateSchema(typeof(Problem), context.SchemaRepository) };
        foreach (var status in (string[])["401", "429"])
            operation.Responses!.TryAdd(status, new OpenApiResponse { Content = new Dictionary<string, OpenApiMediaType> { [MediaTypeNames.Application.ProblemJson] = problem } });
    }
}
