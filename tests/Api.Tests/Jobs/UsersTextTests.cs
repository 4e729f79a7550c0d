using System.Text.Json;
using AeWeak.Api.Tests.Studies;
using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Jobs;

public sealed class UsersTextTests(Service service) : IClassFixture<Service>
{
    private static readonly string[] Texts = ["=mine()", "+mine", "-mine", "@mine", "\tmine", "\rmine", "=mine</text><script>alert(1)</script>"];

    [Fact]
    public async Task A_benchmarks_ids_are_no_formulas_in_its_csv_and_reach_no_figure_or_log()
    {
        var options = string.Join(',', Texts.Select(text => $"{Call[..^1]},\"id\":{JsonSerializer.Serialize(text)}}}"));
        var job = await service.Start($$"""{"type":"benchmark","request":{{Prices(options: options, method: "null")}},"methods":[{{Method}}],"reference":{"type":"closedForm"} }""");

        await AssertEscapedInCsv(job);

        var state = await service.Finished(job);
        var figures = state["figures"]!.AsArray();
        Assert.NotEmpty(figures);
        foreach (var name in figures)
        {
            var figure = await service.Get($"{job}/figures/{name}");
            Assert.DoesNotContain(Svg.Texts(figure), text => text.Contains("mine", StringComparison.Ordinal));
            Assert.StartsWith("default-src 'none'", Assert.Single(figure.Response.Headers.GetValues("Content-Security-Policy")), StringComparison.Ordinal);
        }

        Assert.DoesNotContain("mine", await service.LogWith("@tr", (string)state["id"]!), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_calibrations_symbols_are_no_formulas_in_its_csv()
    {
        var quotes = string.Join(',', Texts.Select((text, i) => $$"""{"symbol":{{JsonSerializer.Serialize(text)}},"strike":{{90 + i}},"expiry":1,"impliedVolatility":0.2}"""));

        await AssertEscapedInCsv(await service.Start($$"""{"type":"calibration","request":{"model":{"type":"blackScholes"},"market":{{Spot}},"quotes":[{{quotes}}]} }"""));
    }

    private async Task AssertEscapedInCsv(string job)
    {
        await service.ResultOf(job);
        var csv = (await service.Get($"{job}/result?format=csv")).Text;

        Assert.All(Texts, text => Assert.Contains($"'{text}", csv, StringComparison.Ordinal));
    }
}
