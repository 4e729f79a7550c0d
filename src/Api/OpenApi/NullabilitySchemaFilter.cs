using AeWeak.Api.Json;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace AeWeak.Api.OpenApi;

/// <summary>Allows null only where the serializer does. Swashbuckle allows it of every string and list, required or not.</summary>
internal sealed class NullabilitySchemaFilter : ISchemaFilter
{
    public void Apply(IOpenApiSchema schema, SchemaFilterContext context)
    {
        if (schema is not OpenApiSchema { Properties: { } published })
            return;
        foreach (var field in ContractJson.Options.GetTypeInfo(context.Type).Properties.Where(field => !field.IsSetNullable))
        {
            if (published.TryGetValue(field.Name, out var property) && property is OpenApiSchema inline)
                inline.Type &= ~JsonSchemaType.Null;
        }
    }
}
