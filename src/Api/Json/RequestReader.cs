using System.Text;
using System.Text.Json;
using AeWeak.Api.Problems;
using AeWeak.Contracts;

namespace AeWeak.Api.Json;

/// <summary>Reads a valid request in one pass. Only a request that fails it is read again, to say why.</summary>
internal static class RequestReader
{
    private static readonly Lock OneLargeBody = new();

    /// <param name="json">A whole body, or one item of it; paths in errors start there.</param>
    /// <exception cref="ProblemException">Lists the faults.</exception>
    public static T Read<T>(ReadOnlySpan<byte> json)
        where T : class
    {
        json = WithoutByteOrderMark(json);
        return TryRead<T>(json) ?? ReadAgain<T>(json);
    }

    /// <summary>Windows tools often write one.</summary>
    public static ReadOnlySpan<byte> WithoutByteOrderMark(ReadOnlySpan<byte> json) => json.StartsWith(Encoding.UTF8.Preamble) ? json[Encoding.UTF8.Preamble.Length..] : json;

    public static T? TryRead<T>(ReadOnlySpan<byte> json, JsonSerializerOptions? options = null)
        where T : class
    {
        try
        {
            return JsonSerializer.Deserialize<T>(json, options ?? ContractJson.Options);
        }

        // A missing type gives the second, and half a surrogate pair in a name the third.
        catch (Exception exception) when (exception is JsonException or NotSupportedException or InvalidOperationException)
        {
            return null;
        }
    }

    private static T ReadAgain<T>(ReadOnlySpan<byte> json)
        where T : class
    {
        if (JsonSyntax.FindFault(json) is { } fault)
            throw new ProblemException(KnownProblems.MalformedJson(fault));

        var body = json.Length <= ServiceLimits.SmallBodyBytes ? JsonElement.Parse(json) : ParseLarge(json.ToArray());
        if (UnreadableOption.AreReportedBy(typeof(T) == typeof(JobRequest) ? UnreadableOption.Field(body, "request") : body) && TryRead<T>(json, ContractJson.Lenient) is { } request)
            return request;

        var errors = new InputErrors();
        new ContractChecker(errors).Check(body, typeof(T), FieldPath.Root);
        errors.ThrowIfAny();
        throw InputErrors.Refusal(FieldPath.Root, "Does not match the schema at /swagger.");
    }

    /// <summary>Parsing may borrow 16 times a body's size, which a thread's pool of arrays then keeps. A thread that ends keeps nothing.</summary>
    private static JsonElement ParseLarge(byte[] json)
    {
        lock (OneLargeBody)
            return Task.Factory.StartNew(() => JsonElement.Parse(json), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default).GetAwaiter().GetResult();
    }
}
