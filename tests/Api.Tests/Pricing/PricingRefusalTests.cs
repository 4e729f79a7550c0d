using AeWeak.Engine;
using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Pricing;

public sealed class PricingRefusalTests(Service service) : IClassFixture<Service>
{
    [Theory]
    [InlineData("'beta':0.5", "'beta':1.5", "model.beta", "from 0 to 1")]
    [InlineData("'spot':100", "'spot':100,'rate':5", "market.rate", "from -2 to 2")]
    [InlineData("'spot':100", "'spot':100,'forward':100", "market.forward", "not both")]
    [InlineData("'spot':100", "'forward':100,'dividendYield':0", "market.dividendYield", "no yield")]
    [InlineData("'spot':100", "'rate':0", "market.spot", "forward")]
    [InlineData("'spot':100", "'spot':-1", "market.spot", "0")]
    [InlineData("'expiry':1", "'expiry':-1", "options[0].expiry", "from 0 to 100")]
    [InlineData(Call, "", "options", "1 to")]
    [InlineData("'order':2", "'order':9", "method.order", "from 0 to 8")]
    [InlineData("'steps':2", "'steps':2000000000", "method.steps", "from 1 to 1024")]
    [InlineData("'steps':2", "'steps':2,'partitionExponent':0", "method.partitionExponent", "from 0.05 to 5")]
    [InlineData("'steps':2", "'steps':2,'driftScaling':3", "method.driftScaling", "from 0 to 2")]
    public async Task A_value_out_of_range_is_named_with_what_is_allowed(string from, string to, string path, string words) =>
        (await service.Price(Prices().With(from, to))).HasOnlyError(path, words);

    [Fact]
    public async Task A_fault_in_an_expression_has_its_path_and_position() =>
        (await service.Price(Prices(TypedCev).With("sqrt(S)", "sqrt(X)"))).HasOnlyError("model.state[0].diffusion[0]", "position 10");

    [Fact]
    public async Task Too_long_an_expression_is_refused() =>
        (await service.Price(Prices(TypedCev).With("(r - q) * S", new string('(', 100_000)))).HasOnlyError("model.state[0].drift", "2000 characters");

    [Fact]
    public async Task Too_many_options_are_refused() =>
        (await service.Price(Prices(options: Repeat(Call, EngineLimits.Options + 1)))).HasOnlyError("options", "10000");

    [Theory]
    [InlineData("'expiry':-1", "options[1].expiry")]
    [InlineData("'expiry':'1y'", "options[1].expiry")]
    [InlineData("'expiry':1,'size':2", "options[1].size")]
    public async Task Faults_in_every_part_come_in_one_answer(string fault, string path)
    {
        var request = Prices(Cev.With("0.5", "2"), """{"spot":100,"rate":3}""", $"{Call},{Call.With("'expiry':1", fault)}", Method.With("'steps':2", "'steps':0"));

        Assert.Equal(["model.beta", "market.rate", path, "method.steps"], (await service.Price(request)).Errors().Keys);
    }

    [Theory]
    [InlineData("'expiry':-1")]
    [InlineData("'expiry':null")]
    public async Task Only_the_first_hundred_faults_are_listed(string fault)
    {
        var answer = await service.Price(Prices(options: Repeat(Call.With("'expiry':1", fault), 5000)));

        Assert.Equal(100, answer.Errors().Count);
        Assert.Contains("there may be more", answer.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_singular_covariance_is_refused_by_name() =>
        Assert.Equal(["model"], (await service.Price(Prices(Sabr.With("-0.5", "1")))).Errors("singularCovariance").Keys);

    [Fact]
    public async Task Too_much_work_is_a_422_that_says_what_to_lower()
    {
        var options = string.Join(',', Enumerable.Range(1, 1000).Select(day => Call.With("'expiry':1", $"'expiry':{day / 365.0}")));
        var answer = await service.Price(Prices(Sabr, options: options, method: """{"type":"expansion","order":6,"steps":1024}"""));

        Assert.Contains("steps", (string)answer.Problem(422, "workLimit")["detail"]!, StringComparison.Ordinal);
        Assert.Contains("/v1/jobs", answer.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_limit_that_a_job_shares_does_not_point_to_jobs()
    {
        var payoff = string.Join('+', Enumerable.Range(70, 65).Select(strike => $"max(S-{strike},0)"));
        var answer = await service.Price(Prices(options: $$"""{"type":"payoff","payoff":"{{payoff}}","expiry":1}""", method: """{"type":"adaptive"}"""));

        Assert.Contains("64 kinks", (string)answer.Problem(422, "workLimit")["detail"]!, StringComparison.Ordinal);
        Assert.DoesNotContain("/v1/jobs", answer.Text, StringComparison.Ordinal);
    }
}
