using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;

namespace AeWeak.Api.Json;

/// <summary>Says why bytes are not JSON, in a user's words: the parser's own messages speak of its options.</summary>
internal static class JsonSyntax
{
    public static string? FindFault(ReadOnlySpan<byte> json)
    {
        if (json.Trim(" \t\r\n"u8).IsEmpty)
            return "The body is empty. Send a JSON object; /swagger has examples.";
        if (!Utf8.IsValid(json) && Utf8.ToUtf16(json, new char[json.Length], out var validBytes, out _, replaceInvalidSequences: false) != OperationStatus.Done)
            return $"The body must be UTF-8, but is not at {Position(json, validBytes)}.";

        var reader = new Utf8JsonReader(json, new JsonReaderOptions { MaxDepth = ServiceLimits.JsonDepth + 1 });
        try
        {
            while (reader.Read())
            {
                if (reader.TokenType is JsonTokenType.StartArray or JsonTokenType.StartObject && reader.CurrentDepth >= ServiceLimits.JsonDepth)
                    return $"JSON may nest {ServiceLimits.JsonDepth} deep, but nests deeper at {Position(json, (int)reader.TokenStartIndex)}.";
                if (reader.ValueIsEscaped)
                    reader.GetString();
            }

            return null;
        }
        catch (InvalidOperationException)
        {
            return $"The string at {Position(json, (int)reader.TokenStartIndex)} holds half of a surrogate pair.";
        }
        catch (JsonException exception)
        {
            var offset = LineStart(json, exception.LineNumber ?? 0) + (int)(exception.BytePositionInLine ?? 0);
            return offset >= json.Length
                ? "The JSON ends too soon: a quote or a bracket is not closed."
                : $"Not JSON at {Position(json, offset)}. Names and strings need double quotes; comments, trailing commas, NaN and Infinity are not allowed.";
        }
    }

    private static int LineStart(ReadOnlySpan<byte> json, long line)
    {
        var start = 0;
        for (var i = 0; i < line; i++)
            start += json[start..].IndexOf((byte)'\n') + 1;
        return start;
    }

    private static string Position(ReadOnlySpan<byte> json, int offset)
    {
        var before = json[..offset];
        var column = Encoding.UTF8.GetCharCount(before[(before.LastIndexOf((byte)'\n') + 1)..]);
        return $"line {before.Count((byte)'\n') + 1}, column {column + 1}";
    }
}
