using static AeWeak.Api.Tests.Support.Bodies;

namespace AeWeak.Api.Tests.Books;

public sealed class TotalsTests(Service service) : IClassFixture<Service>
{
    private static readonly string Positions = $"{Call.And("'quantity':3,'multiplier':100")},{Call.With("100", "110").And("'quantity':-2")},{Call.With("call", "put")}";

    [Fact]
    public async Task Totals_are_the_sum_of_the_parts_and_errors_add_by_size()
    {
        var answer = await service.Price(Prices(Sabr, options: Positions, method: "null").Asking("greeks"));

        var (totals, parts) = (answer.Ok()["totals"]!, answer.Results());
        Assert.Equal(Sum(part => part["price"], -2), (double)totals["value"]!, 1e-9);
        Assert.Equal(Sum(part => part["errorEstimate"], 2), (double)totals["errorEstimate"]!, 1e-15);
        Assert.All(["delta", "gamma", "minimumVarianceDelta", "theta", "rho", "vega"], name => Assert.Equal(Sum(part => part["greeks"]![name], -2), (double)totals["greeks"]![name]!, 1e-9));
        Assert.Equal(Sum(part => part["greeks"]!["parameters"]!["nu"], -2), (double)totals["greeks"]!["parameters"]!["nu"]!, 1e-9);

        double Sum(Func<JsonNode, JsonNode?> field, double second) => (300 * (double)field(parts[0])!) + (second * (double)field(parts[1])!) + (double)field(parts[2])!;
    }

    [Fact]
    public async Task A_result_is_for_one_unit_and_only_positions_bring_totals()
    {
        var plain = (await service.Price(Prices())).Ok();

        Assert.Null(plain["totals"]);
        Assert.Equal(plain["results"]!.ToJsonString(), (await service.Price(Prices(options: Call.And("'quantity':-5")))).Ok()["results"]!.ToJsonString());
    }

    [Fact]
    public async Task A_null_part_makes_its_total_null_and_its_warning_is_kept()
    {
        var options = $"{Call.With("100", "90")},{Call.With("european", "digital").And("'quantity':1")}";

        var totals = (await service.Price(Prices(BlackScholes.With("0.2", "0"), options: options, method: "null").Asking("greeks"))).Ok()["totals"]!;

        Assert.Contains("\"sigma\":null", totals.ToJsonString(), StringComparison.Ordinal);
        Assert.Equal("greekUndefined", (string?)totals["warnings"]![0]!["code"]);
        Assert.StartsWith("1 of 2 options, first options[1]", (string)totals["warnings"]![0]!["message"]!, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_method_without_estimates_or_greeks_gives_null_totals_of_them()
    {
        var totals = (await service.Price(Prices(options: Positions, method: """{"type":"euler","steps":2,"paths":128}""").Asking("greeks"))).Ok()["totals"]!;

        Assert.All(["\"errorEstimate\":null", "\"greeks\":null", "greeksUnavailable"], part => Assert.Contains(part, totals.ToJsonString(), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("'quantity':1e13", "options[0].quantity", "from -1E+12")]
    [InlineData("'multiplier':0", "options[0].multiplier", "above 0")]
    public async Task A_size_has_a_range(string field, string path, string words) => (await service.Price(Prices(options: Call.And(field)))).HasOnlyError(path, words);
}
