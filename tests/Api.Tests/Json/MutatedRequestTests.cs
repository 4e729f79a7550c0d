using System.Text.RegularExpressions;
using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Json;

/// <summary>Puts each of a set of awkward values in the place of each name and each value of a valid request.</summary>
public sealed partial class MutatedRequestTests(Service service) : IClassFixture<Service>
{
    private static readonly string[] Awkward =
        ["null", "true", "0", "-1", "1e-320", "1e12", "1e308", "1e999", "\"\"", "\"type\"", "\"$ref\"", "\"1/S\"", "\"\\ud800\"", "[]", "[null]", "{}"];

    public static TheoryData<string, string> Requests => new()
    {
        { "/v1/prices", Prices(TypedCev, """{"spot":100,"rate":0.01}""") },
        { "/v1/prices", Prices(Sabr, """{"forward":100}""", Call.With("european", "digital")) },
        { "/v1/prices", Prices("""{"type":"heston","v0":0.04,"kappa":1,"theta":0.04,"xi":0.3,"rho":-0.5}""", method: """{"type":"closedForm"}""").Asking("greeks", "impliedVolatility") },
        { "/v1/prices", Prices(Sabr, method: """{"type":"hagan"}""").Asking("greeks", "impliedNormalVolatility") },
        { "/v1/prices", Prices(options: """{"type":"payoff","payoff":"sqrt(S)","expiry":1}""", method: """{"type":"auto","tolerance":0.01}""") },
        { "/v1/prices", Prices(method: """{"type":"euler","steps":4,"paths":128,"seed":1}""") },
        { "/v1/prices", Prices(method: """{"type":"monteCarlo","order":2,"steps":2,"paths":128,"sampling":"sobol"}""") },
        { "/v1/prices", Prices(Sabr, method: """{"type":"cubature","degree":5,"steps":2}""") },
        {
            "/v1/prices",
            Prices(market: Spot.And("'valuationDate':'2026-01-01','dayCount':'act360'"), options: Call.With("'expiry':1", "'expiryDate':'2027-01-01','quantity':-2,'multiplier':3"), method: "null")
                .And("'onInvalidOption':'report','scenarios':[{'id':'a','spotFactor':1.1,'volatilityBump':0.01,'timeShift':0.5,'parameters':{'beta':0.6}}]").Asking("greeks")
        },
        { "/v1/prices", Prices(market: """{"forward":100,"annuity":4}""", method: """{"type":"auto","tolerance":0.01}""").Asking("greeks", "impliedVolatility") },
        {
            "/v1/prices",
            Prices(BlackScholes, options: Call.With("european", "barrier").And("'barrier':{'kind':'upAndIn','level':120,'monitoringTimes':[0.5]}"), method: """{"type":"auto","tolerance":0.01}""")
        },
        { "/v1/prices/batch", Batch(Prices(method: """{"type":"closedForm"}""").Asking("greeks", "impliedVolatility")) },
        { "/v1/densities", Density(Cev, """ "expiry":1,"levels":[100],"tolerance":0.001 """) },
        { "/v1/implied-volatilities", QuotedPrices("""{"spot":100,"rate":0.01,"volatilityShift":1}""") },
        { "/v1/weights", Bodies.Weights("""{"type":"heston","v0":0.04,"kappa":1,"theta":0.04,"xi":0.3,"rho":-0.5}""") },
    };

    [Theory]
    [MemberData(nameof(Requests))]
    public async Task Each_gets_an_answer_or_its_cause(string route, string valid)
    {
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
