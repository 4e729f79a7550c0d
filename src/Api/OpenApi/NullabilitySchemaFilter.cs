using AeWeak.Api.Json;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace AeWeak.Api.OpenApi;

/// <summary>Allows null just where the serializer does. Swashbuckle allows it of every string and list, and of no record, required or not.</summary>
internal sealed class NullabilitySchemaFilter : ISchemaFilter
{
    public void Apply(IOpenApiSchema schema, SchemaFilterContext context)
    {
        if (schema is not OpenApiSchema { Properties: { } published })
            return;
        foreach (var field in ContractJson.Options.GetTypeInfo(context.Type).Properties)
        {
            if (!published.TryGetValue(field.Name, out var property))
                continue;
            if (property is OpenApiSchema inline && !field.IsSetNullable)
                inline.Type &= ~JsonSchemaType.Null;
            else if (property is OpenApiSchemaReference && field.IsSetNullable)
                published[field.Name] = new OpenApiSchema { Description = property.Description, OneOf = [property, new OpenApiSchema { Type = JsonSchemaType.Null }] };
        }
    }
}
