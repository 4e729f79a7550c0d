using Xunit.Abstractions;

namespace AeWeak.Engine.Tests.Surfaces;

/// <summary>
/// Seeded surfaces like an index's. The reading of a surface, the grid and the free-boundary solver share no mesh and no scheme, so each
/// checks the others. AEWEAK_SWEEP sets how many surfaces, and AEWEAK_SWEEP_SEED the first.
/// </summary>
public class SurfaceSweepTests(ITestOutputHelper output)
{
    private const double Tolerance = 1e-3;

    private readonly List<string> _faults = [];
    private int _prices, _shortEstimates, _warnings;

    [Fact]
    public void Prices_on_random_surfaces_match_independent_values()
    {
        var (count, first) = (Setting("AEWEAK_SWEEP") ?? 4, Setting("AEWEAK_SWEEP_SEED") ?? 0);
        foreach (var seed in Enumerable.Range(first, count))
            Check(seed);

        output.WriteLine($"{_prices} prices: {_faults.Count} silent misses, {_shortEstimates} short estimates, {_warnings} warnings.");
        Assert.Empty(_faults);
        Assert.InRange(_shortEstimates + _warnings, 0, 1 + (0.01 * _prices));
    }

    private static int? Setting(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : null;

    private void Check(int seed)
    {
        var random = new Random(seed);
        var market = MadeUpSurfaces.DrawMarket(random);
        var surface = MadeUpSurfaces.LikeAFit(random, market);
        var (model, expiry) = (Sde.LocalVolatility(surface), surface.Slices[^1].Expiry * Math.Pow(0.01, random.NextDouble()));
        var deviation = surface.Slices[0].LocalVolatilities[15] * Math.Sqrt(expiry);
        European[] puts = [.. Enumerable.Range(0, 5).Select(_ => new European(Right.Put, 100 * Math.Exp(deviation * ((4.5 * random.NextDouble()) - 3)), expiry))];
        var truth = Pricer.Price(model, market, puts, new Auto(Tolerance / 30));
        if (truth.Any(value => value.Method.Type != "surface"))
            truth = Pricer.Price(model, market, puts, new Auto(Tolerance / 5));

        Compare("read", Pricer.Price(model, market, puts), Pricer.Price(model, market, puts, new Adaptive(Tolerance / 30)));
        Compare("forward", Pricer.Price(model, market, puts, new Adaptive()), truth);
        Compare("remote barrier", Pricer.Price(model, market, [new BarrierOption(Right.Put, puts[0].Strike, expiry, BarrierKind.UpAndOut, 1e7)]), truth);
        if (seed % 4 == 0)
            Compare("leverage", Pricer.Price(StochasticLocalVolatility.Of(surface, DrawBasis(random)), market, puts, new Adaptive()), truth, slack: 2 * Tolerance);

        // With no payout a call is never exercised early.
        var plain = Market.OfSpot(100, 0.03);
        var onPlain = Sde.LocalVolatility(new(plain, surface.Slices));
        Compare("american", Pricer.Price(onPlain, plain, [new American(Right.Call, puts[1].Strike, expiry)]),
            Pricer.Price(onPlain, plain, [new European(Right.Call, puts[1].Strike, expiry)], new Auto(Tolerance / 5)));

        void Compare(string kind, IReadOnlyList<Valuation> found, IReadOnlyList<Valuation> expected, double slack = 0)
        {
            foreach (var (ours, theirs) in found.Zip(expected))
            {
                var error = Math.Abs(ours.Price - theirs.Price) - theirs.ErrorEstimate!.Value - slack;
                var remark = $"seed {seed}, {kind}: {ours.Price:G8} ± {ours.ErrorEstimate:G2} for {theirs.Price:G8} {string.Join(' ', ours.Warnings.Select(warning => warning.Code))}";
                (_prices, _warnings, _shortEstimates) = (_prices + 1, _warnings + Math.Sign(ours.Warnings.Count), _shortEstimates + (error > ours.ErrorEstimate ? 1 : 0));
                if (ours.Warnings.Count > 0 || error > ours.ErrorEstimate)
                    output.WriteLine(remark);
                if (ours.Warnings.Count == 0 && error > Tolerance)
                    _faults.Add(remark);
            }
        }
    }

    private static Sde DrawBasis(Random random) => random.Next(3) == 0
        ? Sde.Sabr(2, 0.5, 0.2 + (0.4 * random.NextDouble()), -0.6 * random.NextDouble())
        : Sde.Heston(0.04, 1 + (2 * random.NextDouble()), 0.05, 0.2 + (0.4 * random.NextDouble()), -0.8 * random.NextDouble());
}
