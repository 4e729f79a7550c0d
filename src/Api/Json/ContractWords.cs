using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using AeWeak.Engine.Errors;

namespace AeWeak.Api.Json;

/// <summary>Describes contracts and values in JSON's terms, never in .NET's.</summary>
internal static class ContractWords
{
    public static string Expected(Type type)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        var contract = ContractJson.Options.GetTypeInfo(type);
        return contract switch
        {
            { PolymorphismOptions: { } variants } => $"an object whose {variants.TypeDiscriminatorPropertyName} is {OneOf(ContractJson.Variants(type).Keys)}",
            { Kind: JsonTypeInfoKind.Object } => $"an object with fields among {string.Join(", ", contract.Properties.Select(field => field.Name))}",
            { Kind: JsonTypeInfoKind.Dictionary } => $"an object in which each value is {Expected(contract.ElementType!)}",
            { Kind: JsonTypeInfoKind.Enumerable } => $"a list in which each item is {Expected(contract.ElementType!)}",
            _ when type == typeof(UnreadJson) => "an object",
            { Type.IsEnum: true } => OneOf([.. Enum.GetValues(type).Cast<object>().Select(ContractJson.NameOf)]),
            _ => Type.GetTypeCode(type) switch
            {
                TypeCode.Double => "a finite number",
                TypeCode.Int32 => "a whole number that fits in 32 bits",
                TypeCode.Int64 => "a whole number that fits in 64 bits with its sign",
                TypeCode.Boolean => "true or false",
                _ => "a string",
            },
        };
    }

    public static string Found(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Object => "an object",
        JsonValueKind.Array => "a list",
        JsonValueKind.String => $"the string '{Spelling.Clip(value.GetString()!)}'",
        _ => Spelling.Clip(value.GetRawText()),
    };

    public static string OneOf(IReadOnlyList<string> names) =>
        names.Count == 1 ? $"'{names[0]}'" : $"'{string.Join("', '", names.SkipLast(1))}' or '{names[^1]}'";
}
