using AeWeak.Api.Json;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace AeWeak.Api.OpenApi;

/// <summary>
/// Writes a polymorphic record as <c>oneOf</c> its variants, each whole and closed. Swashbuckle's own switches
/// join closed schemas with <c>allOf</c>, which no correct body satisfies.
/// </summary>
internal sealed class VariantSchemaFilter : ISchemaFilter
{
    public void Apply(IOpenApiSchema schema, SchemaFilterContext context)
    {
        if (schema is not OpenApiSchema union
            || ContractJson.Options.GetTypeInfo(context.Type).PolymorphismOptions?.TypeDiscriminatorPropertyName is not { } discriminator)
        {
            return;
        }

        var variants = ContractJson.Variants(context.Type).ToDictionary(variant => variant.Key, variant => Tagged(variant.Value, discriminator, variant.Key, context));
        union.Properties = null;
        union.Required = null;
        union.AdditionalPropertiesAllowed = true;
        union.OneOf = [.. variants.Values];
        union.Discriminator = new OpenApiDiscriminator { PropertyName = discriminator, Mapping = variants };
    }

    private static OpenApiSchemaReference Tagged(Type type, string discriminator, string name, SchemaFilterContext context)
    {
        var reference = (OpenApiSchemaReference)context.SchemaGenerator.GenerateSchema(type, context.SchemaRepository);
        var variant = (OpenApiSchema)context.SchemaRepository.Schemas[reference.Reference.Id!];
        var tag = new OpenApiSchema { Type = JsonSchemaType.String, Enum = [name] };
        variant.Properties = variant.Properties!.Prepend(new(discriminator, tag)).ToDictionary();
        (variant.Required ??= new HashSet<string>()).Add(discriminator);
        return reference;
    }
}
