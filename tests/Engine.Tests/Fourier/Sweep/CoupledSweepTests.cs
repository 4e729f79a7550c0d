using AeWeak.Engine.Tests.Simulation.Sweep;
using Xunit.Abstractions;

namespace AeWeak.Engine.Tests.Fourier.Sweep;

/// <summary>A quick sample by default. AEWEAK_SWEEP is the number of requests, and AEWEAK_SWEEP_SEED the first seed.</summary>
public class CoupledSweepTests(ITestOutputHelper output)
{
    [Fact]
    public void Coupled_factors_match_independent_prices_and_greeks()
    {
        var outcomes = SweepOutcome.Seeds(quickSize: 2 * CoupledCases.Families).Select(seed => Outcome(seed)).ToList();
        SweepOutcome.Report(outcomes, output.WriteLine);
        output.WriteLine($"{outcomes.Count(outcome => outcome.Result.Method.Frequencies is null)} were simulated.");

        Assert.DoesNotContain(outcomes, outcome => outcome.IsSilentMiss);
        Assert.InRange(outcomes.Count(outcome => outcome.IsCovered), 0.99 * outcomes.Count, outcomes.Count);
        Assert.InRange(outcomes.Count(outcome => outcome.Warns("toleranceNotMet")), 0, 0.05 * outcomes.Count);
    }

    [Theory]
    [InlineData(8, "a variance with next to no noise, which goes as far as its mean pulls it")]
    [InlineData(26, "three factors, with Greeks")]
    [InlineData(29, "three correlated lognormal factors")]
    public void The_transform_meets_the_tolerance_on(int seed, string reason)
    {
        var outcome = Outcome(seed);

        Assert.True(outcome is { IsCovered: true, IsSilentMiss: false, Result: { Warnings: [], Method.Frequencies: not null } }, $"{reason}: {outcome}");
    }

    private static SweepOutcome Outcome(int seed) => SweepOutcome.Of(seed, new CoupledCases(seed).Draw(), looseness: 1);
}
