using AeWeak.Engine.FiniteDifferences.Refinement;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Tests.FiniteDifferences;

/// <summary>Adaptive refinement on made-up problems, whose limit is 1 and whose error along each axis is known.</summary>
public class RefinementTests
{
    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-6)]
    [InlineData(1e-9)]
    public void It_meets_the_target_with_an_estimate_that_covers_the_error(double target)
    {
        var (value, _) = Refine(new Problem(space => 0.01 * Math.Pow(2, -4 * space), time => -0.02 * Math.Pow(2, -4 * time)), target);

        Assert.InRange(value.Error, Math.Abs(value.Value - 1), target);
    }

    [Fact]
    public void It_refines_only_the_axis_that_holds_the_error()
    {
        var (_, at) = Refine(new Problem(_ => 0, time => Math.Pow(2, -4 * time)), 1e-6);

        Assert.Equal((2, 7), (at[0], at.Time));
    }

    [Fact]
    public void Extrapolation_removes_an_error_of_the_nominal_order()
    {
        var (value, _) = Refine(new Problem(space => Math.Pow(2, -4 * space), _ => 0), 1e-3);

        Assert.True(Math.Abs(value.Finest.Value - 1) > 1e-8);
        Assert.Equal(1, value.Value, 1e-12);
    }

    [Fact]
    public void Errors_that_cancel_between_the_axes_are_not_taken_for_convergence()
    {
        var (value, at) = Refine(new Problem(space => Math.Pow(2, -4 * space), time => -Math.Pow(2, -4 * time)), 1e-4);

        Assert.InRange(value.Error, 0, 1e-4);
        Assert.True(at[0] >= 4 && at.Time >= 4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_lower_order_than_promised_is_seen_and_covered(int order)
    {
        var (value, _) = Refine(new Problem(space => 0.01 * Math.Pow(2, -order * space), _ => 0), 1e-4);

        Assert.InRange(value.Error, Math.Abs(value.Value - 1), 1e-4);
    }

    [Fact]
    public void One_change_that_vanishes_by_luck_does_not_end_an_unproven_problem()
    {
        var (value, _) = Refine(new Problem(space => space <= 1 ? 0.1 : 0.1 * Math.Pow(2, -4 * (space - 1)), _ => 0), 1e-4);

        Assert.Equal(1, value.Value, 1e-4);
    }

    [Fact]
    public void At_the_budget_it_stops_with_an_estimate_that_still_covers_the_error()
    {
        var problem = new Problem(space => Math.Pow(2, -space), _ => 0);

        var (value, _) = Refine(problem, 1e-9, budget: 1000);

        Assert.InRange(problem.Meter.Spent, 100, 1000);
        Assert.InRange(value.Error, Math.Max(Math.Abs(value.Value - 1), 1e-3), 1);
    }

    [Fact]
    public void It_widens_the_domain_while_truncation_holds_the_most_error()
    {
        var problem = new Problem(_ => 0, _ => 0) { Truncation = 1e-2 };

        var (value, _) = Refine(problem, 1e-5);

        Assert.Equal(1e-6, problem.Truncation, 1e-12);
        Assert.InRange(value.Error, Math.Abs(value.Value - 1), 1e-5);
    }

    [Fact]
    public void An_error_that_adding_the_changes_hides_is_refined_away_and_counted()
    {
        var problem = new Problem(space => 1e-4 * Math.Pow(2, -4 * space), _ => 0) { Coupling = level => 1e-3 * Math.Pow(2, -level) };

        var (value, at) = Refine(problem, 1e-5);

        Assert.InRange(value.Error, Math.Abs(value.Value - 1), 1e-5);
        Assert.InRange(at.Time, 7, 9);
    }

    private static (GridValue Value, Resolution At) Refine(Problem problem, double target, double budget = 1e10)
    {
        var affordable = new RefinementBudget(problem, problem.Meter, budget, riskBudget: null);
        var refinement = new AdaptiveRefinement(problem, new RefinementGoal((_, _) => target, [1], 0), affordable, affordable.Start(axes: 1));
        return (refinement.Run()[0], refinement.Resolution);
    }

    private sealed class Problem(Func<int, double> inSpace, Func<int, double> inTime) : IDiscretization
    {
        public WorkMeter Meter { get; } = new(default);

        public double Truncation { get; set; }

        /// <summary>The error that <see cref="Solve"/> has at level 0, and no refinement of it shows.</summary>
        public Func<int, double>? Coupling { get; init; }

        public int InterpolatedAxis => 0;

        public bool CanWiden => true;

        public Convergence Along(int dimension) => new(Growth: 2, Order: 4, Regularity.Unproven, FirstFactor: 0.5);

        public int Nodes(int axis, int level) => (int)(10 * Math.Pow(2, level));

        public Work Cost(Resolution at, bool withRisk) => new(Math.Pow(2, at[0] + at.Time), 0);

        public Reading[] Solve(Resolution at, bool isProvisional)
        {
            Meter.Spend(Cost(at, false).Operations);
            return [new Reading(1 + inSpace(at[0]) + inTime(at.Time) + Truncation + (Coupling?.Invoke(0) ?? 0)) { TruncationError = Truncation }];
        }

        public IEnumerable<(int TimeLevel, Reading[] Readings)> SolveCoupled(Resolution at) => Enumerable.Range(1, Coupling is null ? 0 : 100)
            .Select(level => (level, new[] { new Reading(1 + inSpace(at[0]) + inTime(at.Time) + Coupling!(level)) }));

        public void Widen() => Truncation /= 100;
    }
}
