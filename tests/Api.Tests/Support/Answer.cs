using System.Text.RegularExpressions;

namespace AeWeak.Api.Tests.Support;

public sealed partial record Answer(HttpResponseMessage Response, string Text)
{
    public int Status => (int)Response.StatusCode;

    public JsonNode Ok()
    {
        Assert.True(Status == 200, $"{Status}: {Text}");
        Assert.Equal("application/json", Response.Content.Headers.ContentType?.MediaType);
        return JsonNode.Parse(Text)!;
    }

    public JsonObject[] Results() => [.. Ok()["results"]!.AsArray().Cast<JsonObject>()];

    public double[] Prices() => [.. Results().Select(result => (double)result["price"]!)];

    public JsonNode Problem(int status, string code)
    {
        Assert.True(Status == status, $"{Status}: {Text}");
        Assert.Equal("application/problem+json", Response.Content.Headers.ContentType?.MediaType);
        Assert.DoesNotMatch(DotNetWords(), Text);
        var problem = JsonNode.Parse(Text)!;
        Assert.Equal(code, (string?)problem["code"]);
        Assert.Equal(status, (int?)problem["status"]);
        Assert.NotEmpty((string)problem["title"]!);
        Assert.NotEmpty((string)problem["detail"]!);
        return problem;
    }

    /// <summary>The messages of a 400, by path.</summary>
    public Dictionary<string, string> Errors(string code = "invalidInput") =>
        Problem(400, code)["errors"]!.AsObject().ToDictionary(field => field.Key, field => string.Join(" ", field.Value!.AsArray().GetValues<string>()));

    public void HasOnlyError(string path, string words, string code = "invalidInput")
    {
        var errors = Errors(code);
        Assert.Equal([path], errors.Keys);
        Assert.Contains(words, errors[path], StringComparison.Ordinal);
    }

    [GeneratedRegex(@"System\.|AeWeak\.|Exception|Int32|Double|Nullable|IReadOnly|Spec\b|LineNumber")]
    private static partial Regex DotNetWords();
}
