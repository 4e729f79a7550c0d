using static AeWeak.Api.Tests.Support.Bodies;
using static AeWeak.Api.Tests.Support.JobCalls;

namespace AeWeak.Api.Tests.Books;

/// <summary>Scenarios that share a sweep, against the same book in a market moved by hand.</summary>
public sealed class LadderTests(Service service) : IClassFixture<Service>
{
    private const string SkewedSabr = """{"type":"sabr","alpha":2.5,"beta":0.5,"nu":0.4,"rho":-0.3}""";
    private const string LeakingSabr = """{"type":"sabr","alpha":0.4,"beta":1,"nu":0.8,"rho":0.6}""";
    private const string Rates = """{"spot":100,"rate":0.05,"dividendYield":0.01}""";
    private const string Curves = """{"spot":100,"rateCurve":[{"time":0.5,"rate":0.01},{"time":2,"rate":0.04}]}""";
    private const string Dividends = """{"spot":100,"rate":0.05,"dividends":[{"time":0.4,"amount":3}]}""";
    private const string Adaptive = """{"type":"adaptive","tolerance":0.002}""";

    private static readonly double[] Spots = [75, 80, 85, 90, 95, 100, 105, 110, 115, 120, 125];

    [Theory]
    [InlineData(SkewedSabr, Spot)]
    [InlineData(SkewedSabr, """{"spot":100,"rate":0.03,"dividendYield":0.03}""")]
    [InlineData(LeakingSabr, Rates)]
    [InlineData(Heston, Curves)]
    [InlineData(TypedCev, Rates)]
    public async Task A_ladder_of_strikes_equals_each_market_moved_by_hand(string model, string market)
    {
        var request = Prices(model, market, Strikes(), Adaptive);

        var ladder = await Ladder(request);

        foreach (var rung in new[] { 0, 4, 10 })
            AssertShared(await ByHand(request, Spots[rung]), ladder[rung]);
    }

    [Fact]
    public async Task A_ladder_of_spot_and_variance_matches_the_closed_form()
    {
        var request = Prices(Heston, Rates, Strikes(), Adaptive);
        var moves = Spots.SelectMany(_ => Enumerable.Range(1, 3), (spot, k) => (Spot: spot, Variance: 0.01 * k * k)).ToArray();

        var ladder = await Totals(request, moves.Select(move => FormattableString.Invariant($"{{'spotFactor':{move.Spot / 100},'parameters':{{'v0':{move.Variance}}}}}")));

        foreach (var (move, totals) in moves.Zip(ladder))
            AssertShared(await ByHand(request.With(Adaptive, "{'type':'closedForm'}").With("'v0':0.04", FormattableString.Invariant($"'v0':{move.Variance}")), move.Spot), totals);
    }

    [Theory]
    [InlineData(BlackScholes, Rates, "'type':'american'")]
    [InlineData(Cev, Dividends, "'type':'bermudan','exerciseTimes':[0,0.5,1]")]
    [InlineData(Heston, Rates, "'type':'barrier','barrier':{'kind':'upAndOut','level':120}")]
    [InlineData(BlackScholes, Curves, "'type':'barrier','barrier':{'kind':'downAndIn','level':82,'monitoringTimes':[0.5,1]}")]
    public async Task A_ladder_of_a_product_with_events_equals_each_market_moved_by_hand(string model, string market, string product)
    {
        var request = Prices(model, market, """{"right":"put","strike":100,"expiry":1,"quantity":-2}""".And(product), Adaptive);

        var ladder = await Ladder(request);

        AssertShared(await ByHand(request, Spots[8]), ladder[8]);
        AssertAgree(await ByHand(request, Spots[2]), ladder[2]);
        AssertAgree(await ByHand(request, Spots[0]), ladder[0]);
        AssertAgree(await ByHand(request, Spots[^1]), ladder[^1]);
    }

    [Fact]
    public async Task A_scenario_of_another_model_or_day_keeps_out_of_the_shared_sweep()
    {
        var request = Prices(SkewedSabr, Spot, Strikes(), Adaptive);

        var ladder = await Totals(request, Spots.Select(Move).Concat(["{'parameters':{'nu':0.6}}", "{'timeShift':0.25}"]));

        Assert.Equal((await ByHand(request.With("'nu':0.4", "'nu':0.6"), 100)).ToJsonString(), ladder[^2].ToJsonString());
        Assert.Equal((await Totals(request, ["{'timeShift':0.25}"]))[0].ToJsonString(), ladder[^1].ToJsonString());
    }

    [Fact]
    public async Task A_ladder_of_swaptions_is_in_the_annuity_s_units()
    {
        var request = Prices(SkewedSabr, """{"forward":100,"annuity":4}""", Strikes().Replace("digital", "european", StringComparison.Ordinal), Adaptive);

        AssertShared((await service.Price(request.With("'forward':100", "'forward':75"))).Ok()["totals"]!, (await Ladder(request))[0]);
    }

    [Fact]
    public async Task A_job_gives_the_same_digits_for_a_mixed_book()
    {
        const string others = """7,{"type":"payoff","payoff":"S^2 / 100","expiry":1},{"type":"american","right":"put","strike":100,"expiry":1}""";
        var request = Prices(TypedCev, Rates, $"{others},{Strikes()}", Adaptive).And("'onInvalidOption':'report'");
        var withLadder = request.And($"'scenarios':[{string.Join(',', Spots.Select(Move))}]");

        var result = (await service.ResultOf(await service.Start(PricesJob(withLadder)))).Ok()["scenarios"]!;

        Assert.Equal((await service.Price(withLadder)).Ok()["scenarios"]!.ToJsonString(), result.ToJsonString());
        AssertShared(await ByHand(request, Spots[3]), result[3]!["totals"]!);
    }

    /// <summary>Long and short Europeans and digitals over five expiries.</summary>
    private static string Strikes()
    {
        var random = new Random(1);
        return string.Join(',', Enumerable.Range(0, 40).Select(i => FormattableString.Invariant(
            $$"""{"type":"{{(i % 7 == 0 ? "digital" : "european")}}","right":"{{(i % 2 == 0 ? "call" : "put")}}","strike":{{random.Next(60, 150)}},"expiry":{{0.5 + (0.3 * (i % 5))}},"quantity":{{random.Next(-5, 9)}}}""")));
    }

    private static string Move(double spot) => FormattableString.Invariant($"{{'spotFactor':{spot / 100}}}");

    private static void AssertAgree(JsonNode expected, JsonNode found)
    {
        Assert.Equal((double)expected["value"]!, (double)found["value"]!, (double)expected["errorEstimate"]! + (double)found["errorEstimate"]!);
        Assert.DoesNotContain("toleranceNotMet", Codes(expected));

        // The largest book here has under 200 units, each with a tolerance of 0.002.
        Assert.InRange((double)found["errorEstimate"]!, 0, 200 * 0.002);
        Assert.Equal(Codes(expected), Codes(found));

        static IEnumerable<string?> Codes(JsonNode totals) => totals["warnings"]!.AsArray().Select(warning => (string?)warning!["code"]);
    }

    /// <summary>A scenario that is priced alone has the very digits of the request moved by hand.</summary>
    private static void AssertShared(JsonNode expected, JsonNode found)
    {
        AssertAgree(expected, found);
        Assert.NotEqual((double)expected["value"]!, (double)found["value"]!);
    }

    private Task<JsonNode[]> Ladder(string request) => Totals(request, Spots.Select(Move));

    private async Task<JsonNode[]> Totals(string request, IEnumerable<string> scenarios) =>
        [.. (await service.Price(request.And($"'scenarios':[{string.Join(',', scenarios)}]"))).Ok()["scenarios"]!.AsArray().Select(scenario => scenario!["totals"]!)];

    private async Task<JsonNode> ByHand(string request, double spot) => (await service.Price(request.With("'spot':100", FormattableString.Invariant($"'spot':{spot}")))).Ok()["totals"]!;
}
