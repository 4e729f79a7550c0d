using Xunit.Abstractions;

namespace AeWeak.Engine.Tests.Pricing;

/// <summary>Set AEWEAK_SWEEP to the number of requests for a longer run.</summary>
public class EuropeanSweepTests(ITestOutputHelper output)
{
    private static IEnumerable<RandomRequest> Requests =>
        Enumerable.Range(0, int.TryParse(Environment.GetEnvironmentVariable("AEWEAK_SWEEP"), out var asked) ? asked : 120).Select(RandomRequest.Of);

    [Fact]
    public void Random_requests_match_independent_prices() =>
        Judge(Requests, request => Pricer.Price(request.Model, request.Market, request.Options, new Adaptive(request.Tolerance)));

    /// <summary>The transform takes most of these from the grid, which still prices them with a cash dividend or a barrier.</summary>
    [Fact]
    public void Random_heston_requests_match_on_the_grid_too() => Judge(
        Requests.Where(request => request.Family == "Heston"),
        request => Schemes.OnGrid(request.Model, request.Market, request.Options, request.Tolerance));

    private void Judge(IEnumerable<RandomRequest> requests, Func<RandomRequest, IReadOnlyList<Valuation>> price)
    {
        var prices = requests.SelectMany(request => price(request).Zip(request.Exact(), (found, exact) => (
            Request: request,
            Error: Math.Abs(found.Price - exact.Price),
            Slack: exact.Error,
            Estimate: found.ErrorEstimate!.Value,
            Warned: found.Warnings.Any(warning => warning.Code != "notMartingale"),
            Scheme: Schemes.Of(found)))).ToArray();

        var silentMisses = prices.Where(one => !one.Warned && !(one.Error <= one.Request.Tolerance + one.Slack))
            .Select(one => $"{one.Request.Description}: {one.Scheme} is off by {one.Error / one.Request.Tolerance:G3} tolerances").ToArray();
        var held = prices.Average(one => one.Error <= one.Estimate + one.Slack ? 1 : 0);
        var tight = prices.Average(one => one.Estimate <= Math.Max(30 * one.Error, one.Request.Tolerance / 10) ? 1 : 0);
        var median = prices.Select(one => one.Estimate / one.Error).Order().ElementAt(prices.Length / 2);
        var share = prices.Select(one => one.Estimate / one.Request.Tolerance).Order().ElementAt(prices.Length / 2);
        output.WriteLine($"{prices.Length} prices: {silentMisses.Length} silent misses, {prices.Count(one => one.Warned)} warned, {held:P2} of estimates hold, "
            + $"{tight:P0} are tight, and the median is {median:F0} times the error and {share:G2} of the tolerance.");
        foreach (var family in prices.GroupBy(one => one.Request.Family))
        {
            var shares = family.GroupBy(one => one.Scheme).OrderBy(scheme => scheme.Key).Select(scheme =>
                $"{scheme.Key} {(double)scheme.Count() / family.Count():P1} (worst {scheme.Max(one => one.Error / one.Request.Tolerance):G2} tolerances)");
            output.WriteLine($"{family.Key}: {string.Join(", ", shares)}");
        }

        Array.ForEach(silentMisses, output.WriteLine);
        Assert.Empty(silentMisses);

        // A warning or a doubtful reference excuses a miss, so both must stay rare.
        Assert.InRange(prices.Average(one => one.Warned ? 1 : 0), 0, 0.02);
        Assert.InRange(prices.Average(one => one.Slack <= one.Request.Tolerance / 2 ? 1 : 0), 0.98, 1);
        Assert.InRange(held, 0.99, 1);
        Assert.InRange(tight, 0.5, 1);
    }
}
