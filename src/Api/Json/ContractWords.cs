using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Quickenshtein;

namespace AeWeak.Api.Json;

/// <summary>Describes contracts and values in JSON's terms, never in .NET's.</summary>
internal static class ContractWords
{
    private const int LongestEcho = 64;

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
        JsonValueKind.String => $"the string '{Clip(value.GetString()!)}'",
        _ => Clip(value.GetRawText()),
    };

    public static string OneOf(IReadOnlyList<string> names) =>
        names.Count == 1 ? $"'{names[0]}'" : $"'{string.Join("', '", names.SkipLast(1))}' or '{names[^1]}'";

    public static string Suggest(string given, IReadOnlyList<string> allowed)
    {
        var folded = Clip(given).ToUpperInvariant();

        // By edits alone "dividend" or "yield" may be nearer to a short name than to the one that holds it.
        var nearest = allowed.MinBy(name => (
            !(folded.Length > 2 && name.Contains(folded, StringComparison.OrdinalIgnoreCase)),
            Levenshtein.GetDistance(folded, name.ToUpperInvariant())));
        return $"Did you mean '{nearest}'? Allowed: {string.Join(", ", allowed)}.";
    }

    public static string SuggestParameter(string given, IReadOnlyList<string> ofModel) => ofModel.Count == 0 ? "The model has none." : Suggest(given, ofModel);

    /// <summary>Keeps an answer small whatever the request held.</summary>
    public static string Clip(string text) =>
        text.Length <= LongestEcho ? text : $"{text.AsSpan(0, char.IsLowSurrogate(text[LongestEcho]) ? LongestEcho - 1 : LongestEcho)}…";
}
