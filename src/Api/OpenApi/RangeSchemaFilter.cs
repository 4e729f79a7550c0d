using System.Globalization;
using AeWeak.Api.Json;
using AeWeak.Contracts;
using AeWeak.Engine;
using Microsoft.OpenApi;
using Swashbuckle.AspNetCore.SwaggerGen;

namespace AeWeak.Api.OpenApi;

/// <summary>Publishes the ranges that the engine enforces on the built-in models' parameters.</summary>
internal sealed class RangeSchemaFilter : ISchemaFilter
{
    private static readonly Dictionary<Type, BuiltInModel> Models = BuiltInModels.All.ToDictionary(model => ContractJson.Variants(typeof(ModelSpec))[model.Type]);

    public void Apply(IOpenApiSchema schema, SchemaFilterContext context)
    {
        if (schema is not OpenApiSchema { Properties: { } fields } || !Models.TryGetValue(context.Type, out var model))
            return;
        foreach (var parameter in model.Parameters)
        {
            var field = (OpenApiSchema)fields[parameter.Name];
            field.Minimum = parameter.Minimum.ToString(CultureInfo.InvariantCulture);
            field.Maximum = parameter.Maximum.ToString(CultureInfo.InvariantCulture);
        }
    }
}
