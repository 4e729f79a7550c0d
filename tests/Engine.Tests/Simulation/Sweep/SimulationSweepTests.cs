using Xunit.Abstractions;

namespace AeWeak.Engine.Tests.Simulation.Sweep;

/// <summary>A quick sample at loose tolerances by default. AEWEAK_SWEEP is the number of requests, and AEWEAK_SWEEP_SEED the first seed.</summary>
public class SimulationSweepTests(ITestOutputHelper output)
{
    private const int QuickSize = 3 * RandomCases.Families, QuickLooseness = 10;

    [Fact]
    public void Simulated_requests_match_independent_prices_and_greeks()
    {
        var looseness = SweepOutcome.Size is null ? QuickLooseness : 1;
        var outcomes = SweepOutcome.Seeds(QuickSize).Select(seed => SweepOutcome.Of(seed, new RandomCases(seed).Draw(), looseness)).ToList();
        SweepOutcome.Report(outcomes, output.WriteLine);
        Assert.DoesNotContain(outcomes, outcome => outcome.IsSilentMiss);
        Assert.InRange(outcomes.Count(outcome => outcome.IsCovered), 0.98 * outcomes.Count, outcomes.Count);
        Assert.InRange(outcomes.Count(outcome => outcome.Warns("toleranceNotMet")), 0, 0.15 * outcomes.Count);
    }

    /// <summary>Under these, a count of nodes that suits the coarsest mesh errs on the finer ones.</summary>
    [Theory]
    [InlineData(5091)]
    [InlineData(5174)]
    public void The_line_is_resolved_on_the_finest_mesh(int seed) =>
        Assert.True(SweepOutcome.Of(seed, new RandomCases(seed).Draw(), looseness: 1) is { IsCovered: true, IsSilentMiss: false });

    /// <summary>Under one of this request's bumps, a sample that brackets a root lies almost on the narrow range's other root.</summary>
    [Fact]
    public void A_narrow_range_keeps_both_of_its_roots() => Assert.False(SweepOutcome.Of(126, new RandomCases(126).Draw(), looseness: 1).IsSilentMiss);
}
