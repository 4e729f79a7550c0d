using System.Text;
using System.Text.Json;
using AeWeak.Api.Problems;

namespace AeWeak.Api.Json;

/// <summary>Reads a valid request in one pass. Only a request that fails it is read again, to say why.</summary>
internal static class RequestReader
{
    /// <param name="json">A whole body, or one item of it; paths in errors start there.</param>
    /// <exception cref="ProblemException">Lists the faults.</exception>
    public static T Read<T>(ReadOnlySpan<byte> json)
        where T : class
    {
        json = WithoutByteOrderMark(json);
        return TryRead<T>(json) ?? throw Diagnose(json, typeof(T));
    }

    /// <summary>Windows tools often write one.</summary>
    public static ReadOnlySpan<byte> WithoutByteOrderMark(ReadOnlySpan<byte> json) => json.StartsWith(Encoding.UTF8.Preamble) ? json[Encoding.UTF8.Preamble.Length..] : json;

    public static T? TryRead<T>(ReadOnlySpan<byte> json)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, ContractJson.Options);
        }

        // A missing type gives the second, and half a surrogate pair in a name the third.
        catch (Exception exception) when (exception is JsonException or NotSupportedException or InvalidOperationException)
        {
            return null;
        }
    }

    private static ProblemException Diagnose(ReadOnlySpan<byte> json, Type type)
    {
        if (JsonSyntax.FindFault(json) is { } fault)
            return new ProblemException(KnownProblems.MalformedJson(fault));

        var errors = new InputErrors();
        new ContractChecker(errors).Check(JsonElement.Parse(json), type, FieldPath.Root);
        errors.ThrowIfAny();
        return InputErrors.Refusal(FieldPath.Root, "Does not match the schema at /swagger.");
    }
}
