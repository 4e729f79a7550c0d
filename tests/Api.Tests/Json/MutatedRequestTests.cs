using System.Text.RegularExpressions;

namespace AeWeak.Api.Tests.Json;

/// <summary>Puts each of a set of awkward values in the place of each name and each value of a valid request.</summary>
public sealed partial class MutatedRequestTests(Service service) : IClassFixture<Service>
{
    private static readonly string[] Awkward =
        ["null", "true", "0", "-1", "1e-320", "1e12", "1e308", "1e999", "\"\"", "\"type\"", "\"$ref\"", "\"1/S\"", "\"\\ud800\"", "[]", "[null]", "{}"];

    public static TheoryData<int> Requests => [.. Enumerable.Range(0, ValidRequests.All.Length).Where(index => ValidRequests.All[index].Route != "/v1/jobs")];

    [Theory]
    [MemberData(nameof(Requests))]
    public async Task Each_gets_an_answer_or_its_cause(int request)
    {
        var (route, valid) = ValidRequests.All[request];
        (await service.Post(route, valid)).Ok();
        foreach (Match token in Token().Matches(valid))
        {
            foreach (var value in Awkward)
            {
                var body = valid[..token.Index] + value + valid[(token.Index + token.Length)..];
                var answer = await service.Post(route, body);

                // The last resort of the reader means that the serializer refused what the checker found no fault in.
                var explained = answer.Status is 200 or 400 or 422
                    && !answer.Text.Contains("Does not match the schema", StringComparison.Ordinal)
                    && !answer.Text.Contains("internalError", StringComparison.Ordinal);
                Assert.True(explained, $"{body} gave {answer.Text}");
                if (answer.Status != 200)
                    answer.Problem(answer.Status, (string)JsonNode.Parse(answer.Text)!["code"]!);
            }
        }
    }

    /// <summary>A string or a number.</summary>
    [GeneratedRegex("\"[^\"]*\"|-?[0-9.]+")]
    private static partial Regex Token();
}
