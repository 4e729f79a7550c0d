using System.Buffers;
using System.IO.Pipelines;
using AeWeak.Api.Problems;
using Microsoft.Net.Http.Headers;

namespace AeWeak.Api.Hosting;

internal static class HttpBodies
{
    public static ValueTask<byte[]> ReadJsonBytesAsync(this HttpRequest request) =>
        IsPlainUtf8Json(request) ? request.ReadBytesAsync(ServiceLimits.BodyBytes) : throw new ProblemException(KnownProblems.UnsupportedMediaType);

    /// <remarks>
    /// The size is checked here and not by Kestrel, which would close the connection on a client that is still sending,
    /// before it could read the 413.
    /// </remarks>
    public static async ValueTask<byte[]> ReadBytesAsync(this HttpRequest request, int limit)
    {
        if (request.ContentLength > limit)
            throw new ProblemException(KnownProblems.BodyTooLarge(limit));

        try
        {
            return await ReadToEndAsync(request.BodyReader, limit);
        }
        catch (IOException broken)
        {
            throw new ProblemException(KnownProblems.UnreadableBody((broken as BadHttpRequestException)?.StatusCode ?? StatusCodes.Status400BadRequest));
        }
    }

    public static async Task WriteBytesAsync(this HttpResponse response, byte[] body, string contentType)
    {
        response.ContentType = contentType;
        response.ContentLength = body.Length;
        response.Headers.XContentTypeOptions = "nosniff";
        await response.BodyWriter.WriteAsync(body);
    }

    private static async ValueTask<byte[]> ReadToEndAsync(PipeReader reader, int limit)
    {
        while (true)
        {
            var read = await reader.ReadAsync();
            var received = read.Buffer;
            var tooLarge = received.Length > limit;
            if (tooLarge || read.IsCompleted)
            {
                var body = tooLarge ? null : received.ToArray();
                reader.AdvanceTo(received.End);
                return body ?? throw new ProblemException(KnownProblems.BodyTooLarge(limit));
            }

            reader.AdvanceTo(received.Start, received.End);
        }
    }

    private static bool IsPlainUtf8Json(HttpRequest request) =>
        request.HasJsonContentType()
        && request.Headers.ContentEncoding is [] or ["identity"]
        && HeaderUtilities.RemoveQuotes(request.GetTypedHeaders().ContentType!.Charset).Value?.ToLowerInvariant() is null or "utf-8" or "utf8" or "us-ascii";
}
