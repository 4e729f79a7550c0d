using System.Text;

namespace AeWeak.Api.Tests.Support;

/// <summary>The job routes, as a client calls them.</summary>
internal static class JobCalls
{
    public static string PricesJob(string request) => $$"""{"type":"prices","request":{{request}}}""";

    public static Task<Answer> Submit(this Caller service, string job, string? idempotencyKey = null)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, "/v1/jobs") { Content = new StringContent(job, Encoding.UTF8, "application/json") };
        if (idempotencyKey is not null)
            request.Headers.TryAddWithoutValidation("Idempotency-Key", idempotencyKey);
        return service.Send(request);
    }

    /// <summary>The path of the new job.</summary>
    public static async Task<string> Start(this Caller service, string job, string? idempotencyKey = null)
    {
        var answer = await service.Submit(job, idempotencyKey);
        Assert.True(answer.Status == 202, $"{answer.Status}: {answer.Text}");
        return answer.Response.Headers.Location!.OriginalString;
    }

    public static Task<Answer> Cancel(this Caller service, string job) => service.Send(new HttpRequestMessage(HttpMethod.Post, $"{job}/cancel"));

    public static Task<Answer> Delete(this Caller service, string job) => service.Send(new HttpRequestMessage(HttpMethod.Delete, job));

    /// <summary>The job, once it has come so far or has finished. An outage is waited out.</summary>
    public static async Task<JsonNode> Reached(this Caller service, string job, double progress)
    {
        JsonNode? state = null;
        await Eventually(async () =>
        {
            var answer = await service.Get(job);
            state = answer.Status == 503 ? null : answer.Ok();
            return state?["finishedAt"] is not null || (double?)state?["progress"] >= progress;
        });
        return state!;
    }

    public static Task<JsonNode> Finished(this Caller service, string job) => service.Reached(job, 1);

    public static async Task<Answer> ResultOf(this Caller service, string job)
    {
        var state = await service.Finished(job);
        Assert.True((string?)state["status"] == "succeeded", state.ToJsonString());
        return await service.Get($"{job}/result");
    }

    public static Task Eventually(Func<bool> holds) => Eventually(() => Task.FromResult(holds()));

    public static async Task Eventually(Func<Task<bool>> holds)
    {
        // Only ends a test that would otherwise hang.
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        while (!await holds())
            await Task.Delay(25, patience.Token);
    }
}
