using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Pricing;

public sealed class MethodTests(Service service) : IClassFixture<Service>
{
    private const string Heston = """{"type":"heston","v0":0.04,"kappa":4,"theta":0.25,"xi":1,"rho":-0.5}""";
    private const string Carried = """{"spot":100,"rate":0.01,"dividendYield":0.02}""";

    /// <summary>The call at the money under that model and market, by Lewis's integral in Python.</summary>
    private const double HestonCall = 16.07015491703;

    [Theory]
    [InlineData("", "closedForm", 1e-10)]
    [InlineData(""","method":null""", "closedForm", 1e-10)]
    [InlineData(""","method":{"type":"auto","tolerance":1e-3}""", "closedForm", 1e-10)]
    [InlineData(""","method":{"type":"closedForm"}""", "closedForm", 1e-10)]
    [InlineData(""","method":{"type":"adaptive","tolerance":2e-4}""", "adaptive", 2e-4)]
    public async Task Each_method_gives_the_true_price_and_says_what_ran(string method, string ran, double tolerance)
    {
        var result = (await service.Price($$"""{"model":{{Heston}},"market":{{Carried}},"options":[{{Call}}]{{method}}}""")).Results()[0];

        Assert.Equal(ran, (string?)result["method"]!["type"]);
        Assert.Equal(HestonCall, (double)result["price"]!, tolerance);
        Assert.InRange((double)result["errorEstimate"]!, 0, tolerance);
        Assert.Empty(result["warnings"]!.AsArray());
    }

    [Fact]
    public async Task A_grid_reports_its_nodes()
    {
        var result = (await service.Price(Prices(options: Call.With("'expiry':1", "'expiry':10"), method: """{"type":"adaptive"}"""))).Results()[0];

        Assert.InRange((int)Assert.Single(result["method"]!["nodes"]!.AsArray())!, 2, int.MaxValue);
    }

    [Fact]
    public async Task A_volatility_tolerance_holds_in_the_wing()
    {
        var request = Prices(options: Call.With("100", "300"), method: """{"type":"adaptive","volatilityTolerance":1e-5}""").Asking("impliedVolatility");

        var exact = (await service.Price(request.With("'adaptive'", "'auto'"))).Results()[0];

        Assert.Equal((double)exact["impliedVolatility"]!, (double)(await service.Price(request)).Results()[0]["impliedVolatility"]!, 1e-5);
    }

    // The formula's value in Python; the model's true price is 0.1143685.
    [Fact]
    public async Task Hagans_formula_has_no_error_estimate()
    {
        var result = (await service.Price(Prices(Sabr, options: Call.With("'call','strike':100", "'put','strike':50"), method: """{"type":"hagan"}"""))).Results()[0];

        Assert.Equal(0.11448560236, (double)result["price"]!, 1e-10);
        Assert.Null(result["errorEstimate"]);
    }

    // A lognormal spot has the second moment S² exp(σ² T).
    [Fact]
    public async Task A_typed_payoff_is_priced_by_default()
    {
        var request = Prices("""{"type":"blackScholes","sigma":0.2}""", options: """{"type":"payoff","payoff":"S^2 / 100","expiry":1}""", method: "null");

        Assert.Equal(100 * Math.Exp(0.04), (await service.Price(request)).Prices().Single(), 1e-3);
    }

    [Theory]
    [InlineData(Sabr, Call, "{'type':'closedForm'}", "method.type", "adaptive")]
    [InlineData(Cev, Call, "{'type':'hagan'}", "method.type", "sabr")]
    [InlineData(Cev, Call, "{'type':'adaptive','tolerance':0}", "method.tolerance", "above 0")]
    [InlineData(Cev, Call, "{'type':'auto','tolerance':1,'volatilityTolerance':1}", "method.volatilityTolerance", "not both")]
    [InlineData(Cev, Call, "{'type':'closedform'}", "method.type", "Did you mean 'closedForm'?")]
    [InlineData(Cev, """{"type":"payoff","payoff":"max(X, 0)","expiry":1}""", "null", "options[0].payoff", "position 5")]
    public async Task A_fault_is_named(string model, string option, string method, string path, string words) =>
        (await service.Price(Prices(model, options: option, method: method.Replace('\'', '"')))).HasOnlyError(path, words);
}
