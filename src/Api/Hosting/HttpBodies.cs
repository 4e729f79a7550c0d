using System.Buffers;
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
            return await ReadToEndAsync(request, limit);
        }
        catch (IOException broken)
        {
            throw new ProblemException(KnownProblems.UnreadableBody((broken as BadHttpRequestException)?.StatusCode ?? StatusCodes.Status400BadRequest));
        }
        catch (OperationCanceledException) when (request.HttpContext.IsOutOfTime())
        {
            throw new ProblemException(KnownProblems.UnreadableBody(StatusCodes.Status408RequestTimeout));
        }
    }

    public static async Task WriteBytesAsync(this HttpResponse response, byte[] body, string contentType)
    {
        response.ContentType = contentType;
        response.ContentLength = body.Length;

        // In slices, since the server copies what it is given and holds the copy until the client has read it.
        for (var sent = 0; sent < body.Length; sent += ServiceLimits.SmallBodyBytes)
            await response.BodyWriter.WriteAsync(body.AsMemory(sent, Math.Min(ServiceLimits.SmallBodyBytes, body.Length - sent)));
    }

    private static async ValueTask<byte[]> ReadToEndAsync(HttpRequest request, int limit)
    {
        var (reader, context, hasRoom) = (request.BodyReader, request.HttpContext, false);
        var knownLength = request.ContentLength ?? 0;
        while (true)
        {
            // A body of unknown length that outgrows the small ones takes all the room it may need, so that none waits while holding some.
            if (!hasRoom && knownLength > ServiceLimits.SmallBodyBytes)
            {
                await context.RequestServices.GetRequiredService<BodyBudget>().ReserveAsync(context, request.ContentLength ?? limit);
                hasRoom = true;
            }

            var read = await reader.ReadAsync(context.RequestAborted);
            var received = read.Buffer;
            var tooLarge = received.Length > limit;
            if (tooLarge || read.IsCompleted)
            {
                var body = tooLarge ? null : received.ToArray();
                reader.AdvanceTo(received.End);
                return body ?? throw new ProblemException(KnownProblems.BodyTooLarge(limit));
            }

            knownLength = received.Length;
            reader.AdvanceTo(received.Start, received.End);
        }
    }

    private static bool IsPlainUtf8Json(HttpRequest request) =>
        request.HasJsonContentType()
        && request.Headers.ContentEncoding is [] or ["identity"]
        && HeaderUtilities.RemoveQuotes(request.GetTypedHeaders().ContentType!.Charset).Value?.ToLowerInvariant() is null or "utf-8" or "utf8" or "us-ascii";
}
