using System.Text.Json;
using System.Text.Json.Serialization;

namespace AeWeak.Api.Json;

/// <summary>Where a value stands in the bytes being read, so that it can be read later and fail alone.</summary>
[JsonConverter(typeof(Converter))]
internal readonly record struct UnreadJson(Range Bytes)
{
    private sealed class Converter : JsonConverter<UnreadJson>
    {
        public override UnreadJson Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var start = (int)reader.TokenStartIndex;
            reader.Skip();
            return new(start..(int)reader.BytesConsumed);
        }

        public override void Write(Utf8JsonWriter writer, UnreadJson value, JsonSerializerOptions options) => throw new NotSupportedException();
    }
}
