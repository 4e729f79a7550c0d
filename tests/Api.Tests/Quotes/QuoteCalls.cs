using System.Text;

namespace AeWeak.Api.Tests.Quotes;

internal static class QuoteCalls
{
    private static readonly string[] Shown =
        ["right", "strike", "strikeOffset", "expiryDate", "expiry", "tenor", "bid", "ask", "price", "priceUnit", "impliedVolatility", "impliedNormalVolatility", "forward", "weight"];

    public static Task<Answer> Quotes(this Caller service, string file, string query = "") => service.Quotes(new StringContent(file, Encoding.UTF8, "text/csv"), query);

    public static Task<Answer> Quotes(this Caller service, HttpContent file, string query = "") =>
        service.Send(new HttpRequestMessage(HttpMethod.Post, $"/v1/quotes?{query}") { Content = file });

    /// <summary>Each quote's values in the order of <see cref="Shown"/>. Those that a bare number would not tell have a label.</summary>
    public static string Summary(this Answer answer) => string.Join("; ", answer.Ok()["quotes"]!.AsArray().Select(quote => string.Join(' ', Shown
        .Where(field => quote![field] is not null)
        .Select(field => field switch { "strikeOffset" => "atm", "impliedVolatility" => "v", "impliedNormalVolatility" => "n", "forward" => "f", "weight" => "w", _ => "" } + quote![field]))));

    public static string Market(this Answer answer) => answer.Ok()["market"]?.ToJsonString().Replace("\"", "", StringComparison.Ordinal) ?? "";

    public static string Warnings(this Answer answer) => string.Join(' ', answer.Ok()["warnings"]!.AsArray().Select(warning => warning!["code"]));

    public static string Skipped(this Answer answer) =>
        string.Join("; ", answer.Ok()["skipped"]!.AsArray().Select(row => string.Join(' ', new[] { row!["line"], row["right"], row["code"] }.OfType<JsonNode>())));
}
