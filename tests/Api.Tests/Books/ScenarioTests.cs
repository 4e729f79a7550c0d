using static AeWeak.Api.Tests.Support.Bodies;
using static AeWeak.Api.Tests.Support.JobCalls;

namespace AeWeak.Api.Tests.Books;

public sealed class ScenarioTests(Service service) : IClassFixture<Service>
{
    private static readonly string Held = Call.And("'quantity':-3");

    [Theory]
    [InlineData(Sabr, "'spotFactor':0.75", "'spot':100", "'spot':75")]
    [InlineData(Sabr, "'timeShift':0.25", "'expiry':1", "'expiry':0.75")]
    [InlineData(Sabr, "'parameters':{'beta':0}", "'beta':1", "'beta':0")]
    [InlineData(TypedCev, "'parameters':{'c':3}", "'c':4", "'c':3")]
    [InlineData(Cev, "'volatilityBump':0.125", "'sigma':4", "'sigma':5.25")]
    [InlineData(Heston, "'volatilityBump':0.25,'parameters':{'v0':0.0625}", "'v0':0.04", "'v0':0.25")]
    public async Task A_scenario_equals_the_market_moved_by_hand(string model, string move, string from, string to)
    {
        var request = Prices(model, options: Held, method: "null").Asking("greeks");

        var scenario = (await service.Price(request.And($"'scenarios':[{{'id':'a',{move}}}]"))).Ok()["scenarios"]![0]!;

        Assert.Equal("a", (string?)scenario["id"]);
        Assert.Equal((await service.Price(request.With(from, to))).Ok()["totals"]!.ToJsonString(), scenario["totals"]!.ToJsonString());
    }

    [Theory]
    [InlineData(BlackScholes)]
    [InlineData("""{"type":"bachelier","sigma":20}""")]
    [InlineData("""{"type":"cev","sigma":4,"beta":0.5,"shift":20}""")]
    [InlineData("""{"type":"sabr","alpha":3,"beta":0.5,"nu":0.1,"rho":0}""")]
    [InlineData("""{"type":"sabr","alpha":20,"beta":0,"nu":0.1,"rho":0}""")]
    [InlineData(Heston)]
    public async Task A_small_volatility_bump_gives_vega(string model)
    {
        var answer = (await service.Price(Prices(model, method: "null").Asking("greeks").And("'scenarios':[{'volatilityBump':0.005},{'volatilityBump':-0.005}]"))).Ok();

        var slope = ((double)answer["scenarios"]![0]!["totals"]!["value"]! - (double)answer["scenarios"]![1]!["totals"]!["value"]!) / 0.01;
        Assert.Equal(1, slope / (double)answer["totals"]!["greeks"]!["vega"]!, 5e-3);
    }

    [Fact]
    public async Task An_option_that_expires_meanwhile_counts_at_its_payoff_with_a_warning()
    {
        var totals = (await service.Price(Prices(options: Held).And("'scenarios':[{'timeShift':2,'spotFactor':1.25}]"))).Ok()["scenarios"]![0]!["totals"]!;

        Assert.Equal(-75, (double)totals["value"]!);
        Assert.Equal("optionsExpired", (string?)totals["warnings"]![0]!["code"]);
    }

    [Fact]
    public async Task A_simulated_job_gives_the_same_scenarios()
    {
        var request = Prices(options: $"7,{Held}", method: """{"type":"euler","steps":4,"paths":4096}""").And("'onInvalidOption':'report','scenarios':[{'spotFactor':0.9},{'timeShift':0.5}]");

        var result = (await service.ResultOf(await service.Start(PricesJob(request)))).Ok();

        var answer = (await service.Price(request)).Ok();
        Assert.All(["results", "totals", "scenarios"], field => Assert.Equal(answer[field]!.ToJsonString(), result[field]!.ToJsonString()));
        Assert.Equal("optionsMissing", (string?)result["scenarios"]![1]!["totals"]!["warnings"]![0]!["code"]);
    }

    [Theory]
    [InlineData(Cev, "'spotFactor':0", ".spotFactor", "above 0")]
    [InlineData(Cev, "'timeShift':-1", ".timeShift", "from 0 to 100")]
    [InlineData(Heston, "'volatilityBump':-0.3", ".volatilityBump", "from -0.2")]
    [InlineData(TypedCev, "'volatilityBump':0.1", ".volatilityBump", "no vega")]
    [InlineData(Cev, "'parameters':{'sigm':1}", ".parameters.sigm", "Did you mean 'sigma'?")]
    [InlineData(Cev, "'parameters':{'beta':2}", "", "beta: Must be from 0 to 1")]
    [InlineData("""{"type":"custom","state":[{"name":"S","drift":"0","diffusion":["1 + t"]}]}""", "'timeShift':0.1", ".timeShift", "depends on t")]
    public async Task A_bad_move_is_named(string model, string move, string path, string words) =>
        (await service.Price(Prices(model).And($"'scenarios':[{{}},{{{move}}}]"))).HasOnlyError($"scenarios[1]{path}", words);

    [Theory]
    [InlineData(1, 201, "200 scenarios")]
    [InlineData(1001, 200, "200000")]
    public async Task Scenarios_have_limits(int options, int scenarios, string words) =>
        (await service.Price(Prices(options: Repeat(Call, options)).And($"'scenarios':[{Repeat("{}", scenarios)}]"))).HasOnlyError("scenarios", words);
}
