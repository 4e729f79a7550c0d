using static AeWeak.Api.Tests.Calibrations.Chains;

namespace AeWeak.Api.Tests.Calibrations;

public sealed class RecoveryTests(Service service) : IClassFixture<Service>
{
    private const string Heston = "{'type':'heston','v0':0.04,'kappa':1.5,'theta':0.05,'xi':0.5,'rho':-0.7}";

    [Theory]
    [InlineData("{'type':'blackScholes','sigma':0.25}")]
    [InlineData("{'type':'bachelier','sigma':20}")]
    [InlineData("{'type':'cev','sigma':0.6,'beta':0.8}")]
    [InlineData("{'type':'sabr','alpha':2.5,'beta':0.5,'nu':0.4,'rho':-0.3}")]
    [InlineData(Heston)]
    [InlineData("{'type':'heston','v0':0.09,'kappa':0.5,'theta':0.03,'xi':1,'rho':0.4}")]
    public async Task Parameters_come_back_from_their_own_prices_with_no_start(string model)
    {
        var truth = Parsed(model).AsObject();

        var fit = (await service.Fit($"{{'type':'{truth["type"]}'}}", Carried, await service.QuotedBy(model, Carried, 0.25, 1, 2))).Ok();

        Assert.True((bool)fit["converged"]!);
        Assert.Empty(fit["warnings"].Codes());
        Assert.All(truth.Where(field => field.Key != "type"), field => Assert.Equal(1, (double)fit["model"]![field.Key]! / (double)field.Value!, 5e-3));
    }

    [Fact]
    public async Task A_fit_by_hagans_formula_gives_the_parameters_that_a_desk_quoted_with()
    {
        // At the money with a beta of 1, the formula's volatility is alpha (1 + (rho nu alpha / 4 + (2 - 3 rho²) nu² / 24) T).
        var quotes = new[] { Node(new { expiry = 4, strike = 100, impliedVolatility = 0.2 * (1 + (4 * ((-0.5 * 0.8 * 0.2 / 4) + (1.25 * 0.64 / 24)))) }) };
        const string Model = "{'type':'sabr','beta':1,'nu':0.8,'rho':-0.5}", Fixed = "'fixed':['beta','nu','rho']";

        var byHagan = (await service.Fit(Model, "{'forward':100}", quotes, Fixed + ",'method':{'type':'hagan'}")).Ok();
        var byTruth = (await service.Fit(Model, "{'forward':100}", quotes, Fixed + ",'method':{'type':'auto'}")).Ok();

        Assert.Equal(0.2, (double)byHagan["model"]!["alpha"]!, 1e-9);
        Assert.InRange((double)byTruth["model"]!["alpha"]!, 0.21, 0.26);
    }

    [Fact]
    public async Task A_typed_model_needs_neither_starts_nor_a_list_of_its_parameters()
    {
        const string Typed = """
            {'type':'custom','state':[{'name':'S','drift':'(r - q) * S','diffusion':['sqrt(w) * S','0']},
              {'name':'w','lowerBound':0,'drift':'a * (b - w)','diffusion':['c * d * sqrt(w)','c * sqrt(1 - d^2) * sqrt(w)']}]}
            """;

        var model = (await service.Fit(Typed, Carried, await service.QuotedBy(Heston, Carried, 0.25, 1, 2))).Ok()["model"]!;

        Assert.All(new[] { ("a", 1.5), ("b", 0.05), ("c", 0.5), ("d", -0.7) }, truth => Assert.Equal(1, (double)model["parameters"]![truth.Item1]! / truth.Item2, 5e-3));
        Assert.Equal(0.04, (double)model["state"]![1]!["initial"]!, 1e-4);
    }

    [Fact]
    public async Task A_free_beta_finds_the_normal_sabr_although_that_has_no_lower_bound()
    {
        // Bachelier's flat smile is SABR's with no beta and no nu, and no bounded model has it at a strike below 0.
        var quotes = new[] { -0.01, -0.005, 0, 0.005, 0.01 }.Select(strikeOffset => Node(new { expiry = 2, strikeOffset, impliedNormalVolatility = 0.006 }));

        var fit = (await service.Fit("{'type':'sabr','nu':0,'rho':0}", "{'forward':0.004}", quotes, "'fixed':['nu','rho']")).Ok();

        Assert.True((bool)fit["converged"]!);
        Assert.Equal(0, (double)fit["model"]!["beta"]!);
        Assert.Equal(0.006, (double)fit["model"]!["alpha"]!, 1e-6);
    }

    [Fact]
    public async Task Fixed_values_stay_and_bounds_hold_even_against_a_start()
    {
        var fit = (await service.Fit("{'type':'heston','kappa':2,'rho':-0.9}", Carried, await service.QuotedBy(Heston, Carried, 0.25, 1), "'fixed':['kappa'],'bounds':{'rho':[-0.5,null],'xi':[0.1,0.3]}")).Ok();

        Assert.Equal([2, -0.5, 0.3], new[] { "kappa", "rho", "xi" }.Select(name => (double)fit["model"]![name]!));
        Assert.True((bool)fit["converged"]!);
        Assert.Equal(["atBound"], fit["warnings"].Codes());
    }

    [Fact]
    public async Task A_parameter_that_the_quotes_cannot_see_is_named()
    {
        const string Typed = "{'type':'custom','parameters':{'a':null,'b':1},'state':[{'name':'S','drift':'(r - q) * S','diffusion':['a * b * S']}]}";

        var fit = (await service.Fit(Typed, Carried, await service.QuotedBy("{'type':'blackScholes','sigma':0.25}", Carried, 1))).Ok();

        Assert.Equal(0.25, (double)fit["model"]!["parameters"]!["a"]! * (double)fit["model"]!["parameters"]!["b"]!, 1e-5);
        Assert.Equal(["poorlyDetermined"], fit["warnings"].Codes());
    }

    [Theory]
    [InlineData("{'type':'heston'}", "{'spot':100,'rateCurve':[{'time':0.5,'rate':0.01},{'time':2,'rate':0.04}]}", "impliedVolatility", 100, 1)]
    [InlineData("{'type':'cev'}", "{'spot':100,'dividends':[{'time':0.7,'amount':2}]}", "impliedVolatility", 100, 1)]
    [InlineData("{'type':'sabr','shift':0.03}", "{'forward':-0.002,'volatilityShift':0.03,'annuity':4.5}", "impliedVolatility", 0.028, 1)]
    [InlineData("{'type':'sabr','shift':0.03}", "{'forward':-0.002}", "impliedNormalVolatility", 0.028, 0.028)]
    public async Task Repricing_with_the_answer_gives_its_residuals(string model, string market, string kind, double level, double unit)
    {
        JsonObject[] quotes =
        [
            .. from expiry in (double[])[0.5, 1.5]
               from share in (double[])[-0.2, -0.1, 0, 0.1, 0.2]
               select new JsonObject { ["expiry"] = expiry, ["strikeOffset"] = share * level, [kind] = unit * (0.2 - (0.05 * share) + (0.2 * share * share)) },
        ];

        var fit = (await service.Fit(model, market, quotes)).Ok();

        var residuals = fit["residuals"]!.AsArray();
        var options = residuals.Select(one => new { type = "european", right = one!["right"], strike = one["strike"], expiry = one["expiry"] });
        var results = (await service.Price(Node(new { model = fit["model"], market = fit["market"], options, method = new { type = "auto", tolerance = 1e-6 * level }, outputs = new[] { kind } }).ToJsonString())).Results();
        Assert.Equal(quotes.Length, residuals.Count);
        Assert.InRange((double)fit["rootMeanSquare"]! / unit, 1e-5, 0.01);
        for (var i = 0; i < quotes.Length; i++)
        {
            Assert.Equal((double)results[i][kind]! - (double)quotes[i][kind]!, (double)residuals[i]!["residual"]!, (double)residuals[i]!["errorEstimate"]! + (1e-5 * unit));
            Assert.Equal(1, (double)results[i]["price"]! / (double)residuals[i]!["modelPrice"]!, 1e-3);
        }
    }

    [Fact]
    public async Task Each_expiry_gets_a_fit_of_its_own_and_a_job_gives_the_same_digits()
    {
        JsonObject[] quotes = [.. await service.QuotedBy("{'type':'cev','sigma':2.5,'beta':0.5}", Carried, 1), .. (await service.QuotedBy("{'type':'cev','sigma':0.6,'beta':0.8}", Carried, 0.5))[..4]];
        var request = Request("{'type':'cev'}", Carried, quotes, "'groupBy':'expiry'");

        var fits = (await service.Post("/v1/calibrations", request)).Ok()["fits"]!.AsArray();
        var job = await service.Start($$"""{"type":"calibration","request":{{request}}}""");

        Assert.Equal([(0.5, 0.8), (1, 0.5)], fits.Select(fit => ((double)fit!["expiry"]!, Math.Round((double)fit["model"]!["beta"]!, 6))));
        Assert.Equal(fits.ToJsonString(), (await service.ResultOf(job)).Ok()["fits"]!.ToJsonString());
        Assert.Equal(1 + quotes.Length, (await service.Get($"{job}/result?format=csv")).Text.Trim().Split('\n').Length);
    }
}
