namespace AeWeak.Api.Tests.Support;

/// <summary>Requests as text, so that a test can write what no serializer would.</summary>
internal static class Bodies
{
    public const string Cev = """{"type":"cev","sigma":4,"beta":0.5}""";
    public const string Sabr = """{"type":"sabr","alpha":0.3,"beta":1,"nu":0.1,"rho":-0.5}""";
    public const string BlackScholes = """{"type":"blackScholes","sigma":0.2}""";
    public const string Heston = """{"type":"heston","v0":0.04,"kappa":1,"theta":0.04,"xi":0.3,"rho":-0.5}""";
    public const string Spot = """{"spot":100}""";
    public const string Call = """{"type":"european","right":"call","strike":100,"expiry":1}""";
    public const string PricedCall = """{"type":"european","right":"call","strike":100,"expiry":1,"price":8}""";
    public const string Method = """{"type":"expansion","order":2,"steps":2}""";

    public const string TypedCev = """
        {"type":"custom","parameters":{"c":4},"state":[{"name":"S","drift":"(r - q) * S","diffusion":["c * sqrt(S)"],"lowerBound":0}],"correlation":[[1]]}
        """;

    public static string Prices(string model = Cev, string market = Spot, string options = Call, string method = Method) =>
        $$"""{"model":{{model}},"market":{{market}},"options":[{{options}}],"method":{{method}}}""";

    public static string Weights(string model = Cev, string fields = "\"order\":1,\"stepLength\":0.25") =>
        $$"""{"model":{{model}},"market":{{Spot}},{{fields}}}""";

    public static string Density(string model, string fields) => $$"""{"model":{{model}},"market":{{Spot}},{{fields}}}""";

    public static string QuotedPrices(string market = Spot, string options = PricedCall) => $$"""{"market":{{market}},"options":[{{options}}]}""";

    public static string Batch(params string[] requests) => $$"""{"requests":[{{string.Join(',', requests)}}]}""";

    public static string Asking(this string request, params string[] outputs) => $$"""{{request[..^1]}},"outputs":[{{string.Join(',', outputs.Select(output => $"\"{output}\""))}}]}""";

    /// <summary>Adds fields at the end of an object. Single quotes stand for double ones.</summary>
    public static string And(this string json, string fields) => $"{json[..^1]},{fields.Replace('\'', '"')}}}";

    public static string Repeat(string item, int count) => string.Join(',', Enumerable.Repeat(item, count));

    /// <summary>Replaces text that must be there. Single quotes stand for double ones, to keep tables of cases readable.</summary>
    public static string With(this string json, string from, string to)
    {
        from = from.Replace('\'', '"');
        Assert.Contains(from, json, StringComparison.Ordinal);
        return json.Replace(from, to.Replace('\'', '"'), StringComparison.Ordinal);
    }
}
