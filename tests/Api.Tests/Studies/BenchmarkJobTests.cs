namespace AeWeak.Api.Tests.Studies;

public class BenchmarkJobTests(Service service) : IClassFixture<Service>
{
    private const string Call = """{"id":"=1+1<b>","type":"european","right":"call","strike":100,"expiry":1}""";
    private const string OneStep = """{"type":"expansion","order":1,"steps":1}""";
    private const string TwoSteps = """{"type":"expansion","order":1,"steps":2}""";
    private const string Hagan = """{"type":"hagan"}""";

    [Fact]
    public async Task Methods_are_compared_in_json_csv_and_svg_and_a_refused_one_spoils_no_other()
    {
        var job = await service.Start(Job($"{OneStep},{Hagan},{TwoSteps}"));
        var result = (await service.ResultOf(job)).Ok();
        var methods = result["methods"]!.AsArray();

        // The exact price and the operator's errors are from a separate implementation in Python.
        Assert.Equal("""{"type":"auto","tolerance":1E-05}""", result["reference"]!["method"]!.ToJsonString());
        Assert.Equal(15.87728868667, (double)result["reference"]!["results"]![0]!["price"]!, tolerance: 1e-9);
        Assert.Equal(15.957691216 - 15.87728868667, (double)methods[0]!["results"]![0]!["error"]!, tolerance: 1e-8);
        Assert.Equal(0.0496, (double)methods[2]!["largestError"]!, tolerance: 5e-5);
        Assert.Equal(Math.Log2(0.0804 / 0.0496), (double)result["convergence"]![0]!["order"]!, tolerance: 2e-3);
        Assert.NotNull(methods[1]!["problem"]!["errors"]!["methods[1].type"]);
        Assert.Null(methods[1]!["results"]);

        var rows = (await service.Get($"{job}/result?format=csv")).Text.TrimEnd().Split("\r\n");
        Assert.Equal(4, rows.Length);
        Assert.Matches("""^"expansion, order 1, steps 1",1,0,"?'=1\+1<b>"?,15\.9576\d+,15\.8772\d+,0\.0804""", rows[1]);
        Assert.Matches("^hagan,+\"?methods", rows[2]);

        foreach (var name in new[] { "error-by-steps", "error-by-time" })
        {
            var texts = Svg.Texts(await service.Get($"{job}/figures/{name}"));
            Assert.Contains("expansion, order 1 (order of convergence 0.70)", texts);
            Assert.Contains(texts, text => text.Contains("Not shown: 1 of 3 methods", StringComparison.Ordinal));
        }
    }

    [Fact]
    public async Task The_example_in_swagger_shows_eulers_order_and_keeps_the_digits_of_a_price_request()
    {
        var example = (await service.Get("/swagger/v1/swagger.json")).Ok()["paths"]!["/v1/jobs"]!["post"]!["requestBody"]!["content"]!["application/json"]!["examples"]!["benchmark"]!["value"]!;
        var result = (await service.ResultOf(await service.Start(example.ToJsonString()))).Ok();
        Assert.All(result["methods"]!.AsArray(), method => Assert.Null(method!["problem"]));
        Assert.All(result["convergence"]!.AsArray(), fit => Assert.Equal([1, 2, 4], fit!["steps"]!.AsArray().GetValues<int>()));
        Assert.Equal(1, (double)result["convergence"]![1]!["order"]!, tolerance: 0.2);

        var euler = result["methods"]![4]!;
        var request = example["request"]!.DeepClone();
        request["method"] = euler["method"]!.DeepClone();
        Assert.Equal(
            (await service.Price(request.ToJsonString())).Results().Select(alone => ((double)alone["price"]!, (double)alone["standardError"]!)),
            euler["results"]!.AsArray().Select(one => ((double)one!["price"]!, (double)one["standardError"]!)));
    }

    [Fact]
    public async Task Figures_with_nothing_to_plot_say_so()
    {
        var job = await service.Start(Job($$"""{{Hagan}},{"type":"closedForm"}"""));
        Assert.Equal(0, (double)(await service.ResultOf(job)).Ok()["methods"]![1]!["rmsError"]!);
        Assert.Contains(Svg.Texts(await service.Get($"{job}/figures/error-by-time")), text => text.Contains("Not shown: 2 of 2 methods", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_refused_reference_fails_the_job_under_its_own_path()
    {
        var state = await service.Finished(await service.Start(Job(OneStep, reference: Hagan)));
        Assert.Equal("failed", (string?)state["status"]);
        Assert.Equal(["reference.type"], state["problem"]!["errors"]!.AsObject().Select(field => field.Key));
    }

    [Fact]
    public async Task Bad_input_is_refused_at_once_by_its_path()
    {
        const string NoSteps = """{"type":"expansion","order":1,"steps":0}""";
        (await service.Submit(Job(""))).HasOnlyError("methods", "1 to 40");
        (await service.Submit(Job(string.Join(',', Enumerable.Repeat(OneStep, 41))))).HasOnlyError("methods", "has 41");
        (await service.Submit(Job($"{OneStep},{NoSteps}"))).HasOnlyError("methods[1].steps", "is 0");
        (await service.Submit(Job(OneStep, reference: NoSteps))).HasOnlyError("reference.steps", "is 0");
        (await service.Submit(Job(OneStep, options: ""))).HasOnlyError("request.options", "has 0");
        (await service.Submit(Job(OneStep, options: string.Join(',', Enumerable.Repeat(Call, 1001))))).HasOnlyError("request.options", "has 1001");
        (await service.Submit(Job(OneStep, options: """{"type":"payoff","payoff":"nothing","expiry":1}"""))).HasOnlyError("request.options[0].payoff", "nothing");
        (await service.Submit(Job(OneStep, more: $",\"method\":{Hagan}"))).HasOnlyError("request.method", "methods and reference");
        (await service.Submit(Job(OneStep, more: ""","outputs":["greeks"]"""))).HasOnlyError("request.outputs", "prices alone");
    }

    private static string Job(string methods, string reference = "null", string options = Call, string more = "") => $$"""
        {"type":"benchmark","methods":[{{methods}}],"reference":{{reference}},
         "request":{"model":{"type":"cev","sigma":4,"beta":0.5},"market":{"spot":100},"options":[{{options}}]{{more}} } }
        """;
}
