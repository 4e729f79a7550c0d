using static AeWeak.Api.Tests.Calibrations.Chains;

namespace AeWeak.Api.Tests.Volatilities;

public sealed class OwnVolatilityTests(Service service) : IClassFixture<Service>
{
    private const string Lognormal = "{'type':'blackScholes','sigma':0.2}";

    [Fact]
    public async Task Each_option_is_priced_at_its_own_volatility_or_else_the_models()
    {
        var answer = await Price(Lognormal, "", Call(90, 0.3), Call(100, null), Call(110, 0.15), Call(120, 0.3));

        Assert.Equal([Worth(90, 0.3), Worth(100, 0.2), Worth(110, 0.15), Worth(120, 0.3)], answer.Prices(), (a, b) => Math.Abs(a - b) < 1e-10);
    }

    [Fact]
    public async Task A_job_keeps_each_options_volatility()
    {
        var request = Node(new { model = Parsed(Lognormal), market = new { spot = 100 }, options = new[] { Call(90, 0.3) } });
        var job = await service.Start(JobCalls.PricesJob(request.ToJsonString()));
        await service.Reached(job, progress: 2);

        Assert.Equal(Worth(90, 0.3), (await service.Get($"{job}/result")).Prices().Single(), 1e-10);
    }

    [Fact]
    public async Task A_bump_moves_every_volatility_and_a_new_sigma_only_the_models()
    {
        var answer = await Price(Lognormal, ",'scenarios':[{'volatilityBump':0.05},{'parameters':{'sigma':0.4}}]", Call(90, 0.3), Call(100, null));

        var values = answer.Ok()["scenarios"]!.AsArray().Select(scenario => (double)scenario!["totals"]!["value"]!);
        Assert.Equal([Worth(90, 0.35) + Worth(100, 0.25), Worth(90, 0.3) + Worth(100, 0.4)], values, (a, b) => Math.Abs(a - b) < 1e-10);
    }

    [Theory]
    [InlineData("{'type':'cev','sigma':2,'beta':0.5}", "", 0.3, "options[1].volatility", "the model is cev")]
    [InlineData(Lognormal, "", -0.1, "options[1].volatility", "from 0 to 100")]
    [InlineData(Lognormal, ",'method':{'type':'monteCarlo','order':1,'steps':1,'paths':1000}", 0.3, "options[1].volatility", "share its paths")]
    [InlineData(Lognormal, ",'scenarios':[{'volatilityBump':-0.15}]", 0.1, "scenarios[0].volatilityBump", "at least -0.1")]
    public async Task A_volatility_that_cannot_be_used_is_refused(string model, string more, double volatility, string path, string words) =>
        (await Price(model, more, Call(90, null), Call(100, volatility))).HasOnlyError(path, words);

    [Fact]
    public async Task A_methods_refusal_names_the_option_by_its_place()
    {
        var american = Call(100, 0.25);
        american["type"] = "american";

        (await Price(Lognormal, ",'method':{'type':'closedForm'}", Call(90, 0.3), american)).HasOnlyError("options[1].type", "not supported");
    }

    private static JsonObject Call(double strike, double? volatility) => Node(new { type = "european", right = "call", strike, expiry = 1, volatility });

    private static double Worth(double strike, double volatility) => Black("call", 100, strike, volatility);

    private Task<Answer> Price(string model, string more, params JsonObject[] options) =>
        service.Price($"{{'model':{model},'market':{{'spot':100}},'options':[{string.Join(',', options.Select(option => option.ToJsonString()))}]{more}}}".Replace('\'', '"'));
}
