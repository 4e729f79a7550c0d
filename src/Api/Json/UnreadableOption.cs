using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Json;

/// <summary>Holds the place of an option that does not match the contract, in a request that asks for such options to be reported.</summary>
internal sealed record UnreadableOption(JsonElement Json) : OptionSpec
{
    public bool IsPosition => Field(Json, "quantity").ValueKind != JsonValueKind.Undefined || Field(Json, "multiplier").ValueKind != JsonValueKind.Undefined;

    /// <summary>Whether a price request asks for reports. A list past the limit is not worth reading item by item.</summary>
    public static bool AreReportedBy(JsonElement request) =>
        Field(request, "onInvalidOption") is { ValueKind: JsonValueKind.String } policy && policy.ValueEquals("report")
        && Field(request, "options") is { ValueKind: JsonValueKind.Array } options && options.GetArrayLength() <= EngineLimits.Options;

    public static JsonElement Field(JsonElement value, string name) => value.ValueKind == JsonValueKind.Object && value.TryGetProperty(name, out var field) ? field : default;

    public static void Allow(JsonTypeInfo type)
    {
        if (type.Type == typeof(PriceRequest))
            type.Properties.Single(field => field.Name == "options").CustomConverter = new ListConverter();
    }

    public void Explain(InputErrors errors, string path)
    {
        var faultsBefore = errors.Count;
        new ContractChecker(errors).Check(Json, typeof(OptionSpec), path);
        if (errors.Count == faultsBefore)
            errors.Add(path, "Does not match the schema at /swagger.");
    }

    private sealed class ListConverter : JsonConverter<IReadOnlyList<OptionSpec>>
    {
        public override IReadOnlyList<OptionSpec> Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            [.. JsonElement.ParseValue(ref reader).EnumerateArray().Select(ReadOne)];

        public override void Write(Utf8JsonWriter writer, IReadOnlyList<OptionSpec> value, JsonSerializerOptions options)
        {
            writer.WriteStartArray();
            foreach (var option in value)
            {
                if (option is UnreadableOption unreadable)
                    unreadable.Json.WriteTo(writer);
                else
                    JsonSerializer.Serialize(writer, option, ContractJson.Options);
            }

            writer.WriteEndArray();
        }

        private static OptionSpec ReadOne(JsonElement item) =>
            (item.ValueKind == JsonValueKind.Object ? RequestReader.TryRead<OptionSpec>(JsonMarshal.GetRawUtf8Value(item)) : null)
            ?? new UnreadableOption(item) { Id = Field(item, "id") is { ValueKind: JsonValueKind.String } id ? id.GetString() : null };
    }
}
