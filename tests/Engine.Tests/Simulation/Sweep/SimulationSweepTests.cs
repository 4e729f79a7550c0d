using Xunit.Abstractions;

namespace AeWeak.Engine.Tests.Simulation.Sweep;

/// <summary>A quick sample at loose tolerances by default. AEWEAK_SWEEP is the number of requests, and AEWEAK_SWEEP_SEED the first seed.</summary>
public class SimulationSweepTests(ITestOutputHelper output)
{
    private const int QuickSize = 3 * RandomCases.Families, QuickLooseness = 10;

    [Fact]
    public void Simulated_requests_match_independent_prices_and_greeks()
    {
        var (size, first) = (Setting("AEWEAK_SWEEP"), Setting("AEWEAK_SWEEP_SEED") ?? 0);

        var outcomes = Enumerable.Range(first, size ?? QuickSize).Select(seed => SweepOutcome.Of(seed, size is null ? QuickLooseness : 1)).ToList();

        outcomes.FindAll(outcome => !outcome.IsCovered || outcome.IsSilentMiss || outcome.Result.Warnings.Count > 0).ForEach(outcome => output.WriteLine(outcome.ToString()));
        output.WriteLine($"{outcomes.Count} requests, {outcomes.Count(outcome => outcome.IsCovered)} within their estimates, {outcomes.Count(outcome => outcome.Warns("toleranceNotMet"))} short of their tolerance.");
        output.WriteLine($"{outcomes.Count(outcome => outcome.GreekMisses.Count > 0)} with Greeks, of which {outcomes.Count(outcome => outcome.Warns("greekUncertain"))} warn.");
        Assert.DoesNotContain(outcomes, outcome => outcome.IsSilentMiss);
        Assert.InRange(outcomes.Count(outcome => outcome.IsCovered), 0.98 * outcomes.Count, outcomes.Count);
        Assert.InRange(outcomes.Count(outcome => outcome.Warns("toleranceNotMet")), 0, 0.15 * outcomes.Count);
    }

    /// <summary>Under one of this request's bumps, a sample that brackets a root lies almost on the narrow range's other root.</summary>
    [Fact]
    public void A_narrow_range_keeps_both_of_its_roots() => Assert.False(SweepOutcome.Of(126, looseness: 1).IsSilentMiss);

    private static int? Setting(string name) => int.TryParse(Environment.GetEnvironmentVariable(name), out var value) ? value : null;
}
