using System.Text.Json;
using System.Text.Json.Serialization;
using AeWeak.Api.Problems;

namespace AeWeak.Api.Json;

/// <summary>The stock converter reads 1e999 as infinity, and fails obscurely when it is asked to write one.</summary>
internal sealed class FiniteNumberConverter : JsonConverter<double>
{
    public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDouble() is var value && double.IsFinite(value) ? value : throw new JsonException();

    public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options) => writer.WriteNumberValue(
        double.IsFinite(value) ? value : throw new ProblemException(KnownProblems.NumericalFailure("The computation overflowed, so it has no finite answer.")));
}

/// <summary>Takes 2.0 and 1e3 as integers, as JSON Schema does.</summary>
internal sealed class WholeNumberConverter : JsonConverter<int>
{
    public override int Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.GetDouble() is >= int.MinValue and <= int.MaxValue and var value && double.IsInteger(value) ? (int)value : throw new JsonException();

    public override void Write(Utf8JsonWriter writer, int value, JsonSerializerOptions options) => writer.WriteNumberValue(value);
}

/// <summary>Takes 1e7 too, but only where a double holds it exactly, so that no seed is rounded into another.</summary>
internal sealed class LongWholeNumberConverter : JsonConverter<long>
{
    private const double LeastInexact = 1L << 53;

    public override long Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        reader.TryGetInt64(out var exact) ? exact
        : reader.GetDouble() is > -LeastInexact and < LeastInexact and var value && double.IsInteger(value) ? (long)value
        : throw new JsonException();

    public override void Write(Utf8JsonWriter writer, long value, JsonSerializerOptions options) => writer.WriteNumberValue(value);
}

/// <summary>The stock converter reads "call, put" as a set of flags, which comes out as a put.</summary>
internal sealed class ExactEnumConverter : JsonConverterFactory
{
    public override bool CanConvert(Type typeToConvert) => typeToConvert.IsEnum;

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(typeToConvert))!;

    private sealed class Converter<T> : JsonConverter<T>
        where T : struct, Enum
    {
        private readonly Dictionary<T, string> _names = Enum.GetValues<T>().ToDictionary(value => value, value => ContractJson.NameOf(value));

        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            foreach (var (value, name) in _names)
            {
                if (reader.TokenType == JsonTokenType.String && reader.ValueTextEquals(name))
                    return value;
            }

            throw new JsonException();
        }

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) => writer.WriteStringValue(_names[value]);
    }
}
