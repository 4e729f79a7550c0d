using AeWeak.Engine.FiniteDifferences.Solvers;

namespace AeWeak.Engine.Tests.FiniteDifferences;

/// <summary>The combination technique on made-up sweeps, whose limit is 1.</summary>
public class ExtrapolatedSweepsTests
{
    private static readonly Resolution Start = Resolution.Zero(2), Fine = new([2, 2, 3]);

    [Theory]
    [InlineData(-3)]
    [InlineData(-1)]
    [InlineData(0)]
    [InlineData(5)]
    public void An_error_of_second_order_in_time_vanishes_at_any_level(int level)
    {
        var sweeps = new ExtrapolatedSweeps((_, steps, _) => [new Reading(1 + (1 / Math.Pow(steps.Multiple, 2)))]);

        Assert.Equal(1, sweeps.InFull(Start.WithTime(level))[0].Value, 1e-14);
    }

    [Fact]
    public void Errors_that_add_give_the_full_solution_from_one_sweep_of_the_finest_grid()
    {
        List<Resolution> solved = [];
        var sweeps = new ExtrapolatedSweeps((at, steps, _) =>
        {
            solved.Add(at);
            return [new Reading(1 + InSpace(at) + Math.Pow(steps.Multiple, -2) + Math.Pow(steps.Multiple, -3))];
        });
        sweeps.Combined(Start, withTruncation: false);

        var combined = sweeps.Combined(Fine, withTruncation: false)[0].Value;

        Assert.Single(solved, at => at[0] > 0);
        Assert.Equal(sweeps.InFull(Fine)[0].Value, combined, 1e-14);
    }

    [Fact]
    public void Coupling_removes_an_error_in_time_that_only_finer_nodes_have()
    {
        var sweeps = new ExtrapolatedSweeps((at, steps, _) => [new Reading(1 + (at[0] * Math.Pow(steps.Multiple, -2)))]);
        sweeps.Combined(Start, withTruncation: false);

        Assert.Equal(1.125, sweeps.Combined(Fine, withTruncation: false)[0].Value, 1e-14);
        Assert.Equal(1, sweeps.Coupled(Fine).First().Readings[0].Value, 1e-14);
    }

    [Fact]
    public void Coupling_borrows_one_level_at_most_of_an_error_in_time_that_only_the_first_grid_has()
    {
        var sweeps = new ExtrapolatedSweeps((at, steps, _) => [new Reading(at[0] == 0 && steps.Multiple < 6 ? 2 : 1)]);
        sweeps.Combined(Start, withTruncation: false);

        Assert.Equal(1, sweeps.Coupled(Fine.WithTime(4)).First().Readings[0].Value, 1e-14);
    }

    private static double InSpace(Resolution at) => Math.Pow(5, -at[0]) - Math.Pow(4, -at[1]);
}
