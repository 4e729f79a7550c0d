namespace AeWeak.Api.Tests.Pricing;

public sealed class HardPriceTests(Service service) : IClassFixture<Service>
{
    private static readonly Dictionary<string, JsonNode> Cases = File.ReadLines(Repository.PathOf("tests/Api.Tests/Data/hard-prices.jsonl"))
        .Select(line => JsonNode.Parse(line)!).ToDictionary(line => (string)line["id"]!);

    public static TheoryData<string> Ids => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Ids))]
    public async Task A_hard_request_gets_the_right_answer(string id)
    {
        var line = Cases[id];

        var answer = (await service.Post((string)line["route"]!, line["body"]!.ToJsonString())).Ok();

        foreach (var (path, expected) in line["expect"]!.AsObject())
        {
            var (value, allowed) = expected is JsonArray pair ? ((double)pair[0]!, (double)pair[1]!) : ((double)expected!, 0);
            var found = (double?)path.Split('.').Aggregate((JsonNode?)answer, Step);
            Assert.True(found is { } number && Math.Abs(number - value) <= allowed, $"{path} is {found}, but must be within {allowed} of {value}.");
        }
    }

    private static JsonNode? Step(JsonNode? node, string step) => node switch
    {
        JsonArray list when step == "#" => (double)list.Count,
        JsonArray list => list[int.Parse(step, provider: null)],
        _ => node?[step],
    };
}
