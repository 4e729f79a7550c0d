using System.Text.Json;

namespace AeWeak.Api.Tests.Calibrations;

/// <summary>Made-up quotes, and requests to fit them. Single quotes stand for double ones.</summary>
internal static class Chains
{
    public const string Carried = "{'spot':100,'rate':0.03,'dividendYield':0.01}";

    public static JsonNode Parsed(string text) => JsonNode.Parse(text.Replace('\'', '"'))!;

    public static JsonObject Node(object value) => JsonSerializer.SerializeToNode(value)!.AsObject();

    /// <summary>Black's formula, written apart from the engine.</summary>
    public static double Black(string right, double forward, double strike, double deviation)
    {
        var (sign, d) = (right == "call" ? 1 : -1, Math.Log(forward / strike) / deviation);
        return sign * ((forward * Below(sign * (d + (deviation / 2)))) - (strike * Below(sign * (d - (deviation / 2)))));

        static double Below(double x) => MathNet.Numerics.Distributions.Normal.CDF(0, 1, x);
    }

    /// <summary>Calls and puts at a volatility of 20%, on a spot of 100 that grows at 2% while money does at 5%.</summary>
    public static List<JsonObject> BothSides(params double[] expiries) =>
    [
        .. from expiry in expiries
           from strike in Enumerable.Range(0, 9).Select(k => 80.0 + (5 * k))
           from right in (string[])["call", "put"]
           let price = Math.Exp(-0.05 * expiry) * Black(right, 100 * Math.Exp(0.02 * expiry), strike, 0.2 * Math.Sqrt(expiry))
           select Node(new { expiry, strike, right, bid = price - 0.01, ask = price + 0.01 }),
    ];

    /// <summary>The model's own prices of seven strikes an expiry.</summary>
    public static async Task<JsonObject[]> QuotedBy(this Caller service, string model, string market, params double[] expiries)
    {
        JsonObject[] options =
        [
            .. from expiry in expiries
               from distance in (double[])[-2, -1.3, -0.6, 0, 0.5, 1, 1.6]
               select Node(new { type = "european", right = distance < 0 ? "put" : "call", strike = 100 * Math.Exp(0.25 * distance * Math.Sqrt(expiry)), expiry }),
        ];
        var prices = (await service.Price(Node(new { model = Parsed(model), market = Parsed(market), options, method = new { type = "auto", tolerance = 1e-4 } }).ToJsonString())).Prices();
        return [.. options.Zip(prices, (option, price) => Node(new { right = option["right"], strike = option["strike"], expiry = option["expiry"], price }))];
    }

    public static string Request(string model, string market, IEnumerable<JsonObject> quotes, string more = "") =>
        $$"""{"model":{{model}},"market":{{market}},{{more}}{{(more == "" ? "" : ",")}}"quotes":[{{string.Join(',', quotes.Select(quote => quote.ToJsonString()))}}]}""".Replace('\'', '"');

    public static Task<Answer> Fit(this Caller service, string model, string market, IEnumerable<JsonObject> quotes, string more = "") =>
        service.Post("/v1/calibrations", Request(model, market, quotes, more));

    public static string[] Codes(this JsonNode? list) => [.. list!.AsArray().Select(item => (string)item!["code"]!)];
}
