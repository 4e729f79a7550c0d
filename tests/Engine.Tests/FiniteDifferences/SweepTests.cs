using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.Tests.FiniteDifferences;

/// <summary>What a path-dependent product needs of the grid: both directions, its own boundaries, dated events and an auxiliary axis.</summary>
public class SweepTests
{
    private static readonly WorkMeter Meter = new(default);

    [Fact]
    public void Both_directions_give_the_same_price_over_uneven_dates()
    {
        var process = Process.Of(Sde.Parse(Typed.Two(("0", "sqrt(v) * S"), ("0.03 + 0.04 * t - v", "0.4 * sqrt(v)"), 0.04, -0.6, 0)), Market.OfSpot(100));
        var grid = GridFor(process, [40, 16]);
        var payoff = Payoff(process, grid, new European(Right.Put, 95, 1));
        double[] stops = [0.13, 0.2, 0.77];

        using var forward = new Sweep(Sdirk4.Instance, grid, process, Direction.Forward, 1, Meter);
        grid.AddPoint(process.Start, 1, forward[0]);
        ForwardEquation.Run(forward, new TimeMesh(0, [1], stops, 24), new StepCount(0, 1), _ => { });
        using var backward = new Sweep(Sdirk4.Instance, grid, process, Direction.Backward, 1, Meter);
        payoff.CopyTo(backward[0]);
        StepBack(backward, new TimeMesh(1, [0], stops, 24));

        Assert.Equal(TensorPrimitives.Dot(forward[0], payoff), Today(grid, process, backward[0]), 1e-5);
    }

    [Fact]
    public void The_error_falls_at_order_six_in_space_and_four_in_time()
    {
        var process = Process.Of(Sde.BlackScholes(0.3), Market.OfSpot(100));

        Assert.InRange(Math.Log2(Error(41, 400) / Error(81, 400)), 5.5, 8);
        Assert.InRange(Math.Log2(Error(400, 16) / Error(400, 32)), 3.8, 4.6);

        double Error(int nodes, int steps) => new[] { 70.0, 100, 140 }.Max(strike =>
            Math.Abs(Backward(process, GridFor(process, [nodes]), new European(Right.Call, strike, 1), steps) - Exact.LognormalCall(100, 0.3, strike)));
    }

    /// <summary>The lines share one system along the second axis unless its noise reads the spot.</summary>
    [Theory]
    [InlineData("0", "0.4 * sqrt(v)", false, 1.8, 2.3)]
    [InlineData("0", "0.4 * sqrt(v)", true, 2.6, 3.6)]
    [InlineData("0.1 * t * S", "0.4 * sqrt(v * 200 / (100 + S))", false, 1.8, 2.3)]
    public void Adi_approaches_the_unsplit_scheme_at_its_order_in_both_directions(
        string drift, string secondNoise, bool isExtrapolated, double leastOrder, double mostOrder)
    {
        var process = Process.Of(Sde.Parse(Typed.Two((drift, "sqrt(v) * S"), ("0.03 + 0.04 * t - v", secondNoise), 0.04, -0.6, 0)), Market.OfSpot(100));
        var (grid, adi) = (GridFor(process, [30, 14]), isExtrapolated ? CraigSneyd.Extrapolated : CraigSneyd.Plain);
        var payoff = Payoff(process, grid, new European(Right.Put, 95, 1));
        var limit = Solve(Sdirk4.Instance, 400);

        Assert.InRange(Math.Log2(Math.Abs((Solve(adi, 40) - limit) / (Solve(adi, 80) - limit))), leastOrder, mostOrder);

        using var forward = new Sweep(adi, grid, process, Direction.Forward, 1, Meter);
        grid.AddPoint(process.Start, 1, forward[0]);
        ForwardEquation.Run(forward, new TimeMesh(0, [1], [], 400), new StepCount(0, 1), _ => { });
        Assert.Equal(limit, TensorPrimitives.Dot(forward[0], payoff), 1e-5);

        double Solve(ITimeScheme scheme, int steps)
        {
            using var sweep = new Sweep(scheme, grid, process, Direction.Backward, 1, Meter);
            payoff.CopyTo(sweep[0]);
            StepBack(sweep, new TimeMesh(1, [0], [], steps));
            return Today(grid, process, sweep[0]);
        }
    }

    /// <summary>A down-and-out call, whose price comes from reflecting the spot in the barrier.</summary>
    [Fact]
    public void A_product_may_bring_its_own_boundary()
    {
        var process = Process.Of(Sde.BlackScholes(0.25), Market.OfSpot(100));

        var price = Backward(process, GridFor(process, [80], new Boundary(85, 0, Absorbs: true)), new European(Right.Call, 100, 1), 12);

        Assert.Equal(Exact.LognormalCall(100, 0.25, 100) - (100 / 85.0 * Exact.LognormalCall(85 * 85 / 100.0, 0.25, 100)), price, 1e-5);
    }

    /// <summary>
    /// The mean of the squared sum of three fixings of a Brownian motion. The value is quadratic in the sum so far, so three
    /// vectors carry that axis exactly.
    /// </summary>
    [Fact]
    public void Events_on_dates_may_mix_the_vectors_of_an_auxiliary_axis()
    {
        var process = Process.Of(Sde.Bachelier(2), Market.OfSpot(1));
        var grid = GridFor(process, [60]);
        double[] fixings = [0.9, 0.35, 0.1];
        using var sweep = new Sweep(Sdirk4.Instance, grid, process, Direction.Backward, 3, Meter);
        for (var sum = -1; sum <= 1; sum++)
            sweep[sum + 1].Fill(sum * sum);

        StepBack(sweep, new TimeMesh(1, [.. fixings, 0], fixings, 8), new ActingEvent(Schedule.On([.. fixings.Order()]), () =>
        {
            for (var node = 0; node < grid.Size; node++)
            {
                var (below, middle, above) = (sweep[0][node], sweep[1][node], sweep[2][node]);
                for (var vector = 0; vector < 3; vector++)
                {
                    var sum = vector - 1 + grid.Axes[0].Nodes[node];
                    sweep[vector][node] = middle + (sum * (above - below) / 2) + (sum * sum * (above - (2 * middle) + below) / 2);
                }
            }
        }));

        Assert.Equal(9 + (4 * fixings.Sum(s => fixings.Sum(t => Math.Min(s, t)))), Today(grid, process, sweep[1]), 1e-5);
    }

    /// <summary>A growing mode would turn every price to noise. These exponents crowd the nodes on a boundary in every way.</summary>
    [Fact]
    public void No_boundary_makes_the_sweep_unstable()
    {
        var random = new Random(5);
        for (var trial = 0; trial < 300; trial++)
        {
            var drift = new[] { "0", "c * (1 - S)", "-c" }[trial % 3];
            var model = Typed.One(drift, "sigma * S^beta", 0, ("c", Math.Exp(random.Next(-4, 2))), ("sigma", 0.2 + random.NextDouble()), ("beta", random.NextDouble()));
            var process = Process.Of(model, Market.OfSpot(1));
            var grid = GridFor(process, [random.Next(20, 60)], horizon: 10);
            using var sweep = new Sweep(Sdirk4.Instance, grid, process, Direction.Backward, 1, Meter);
            for (var node = 0; node < grid.Size; node++)
                sweep[0][node] = random.NextDouble();

            StepBack(sweep, new TimeMesh(10, [0], [], 300));

            Assert.InRange(Math.Abs(TensorPrimitives.MaxMagnitude(sweep[0])), 0, 3);
        }
    }

    private static Grid GridFor(Process process, int[] counts, Boundary? boundary = null, double horizon = 1)
    {
        StateRange[] ranges = [.. counts.Select((_, i) => StateRange.Of(process, i, horizon))];
        ranges[0] = ranges[0] with { Low = boundary ?? ranges[0].Low };
        var pieces = TimeProfile.Of(process, horizon, Meter);
        var (core, whole) = (QuantileRange.Of(process, ranges, pieces, horizon, 1.5), QuantileRange.Of(process, ranges, pieces, horizon, 7));
        return new Grid([.. ranges.Select((range, i) => new Axis(new AxisLayout(range, whole[i], core[i].Middle, core[i].Width / 2, graded: true), counts[i]))]);
    }

    private static double[] Payoff(Process process, Grid grid, Option option) => new PayoffSmoother(option.Lower(process.Shape).PayoffIn(process.Shape), process.Slots).Sample(grid.Axes, Meter);

    private static double Backward(Process process, Grid grid, Option option, int steps)
    {
        using var sweep = new Sweep(Sdirk4.Instance, grid, process, Direction.Backward, 1, Meter);
        Payoff(process, grid, option).CopyTo(sweep[0]);
        StepBack(sweep, new TimeMesh(option.Expiry, [0], [], steps));
        return Today(grid, process, sweep[0]);
    }

    private static void StepBack(Sweep sweep, TimeMesh mesh, params IGridEvent[] events) =>
        BackwardInduction.Run(sweep, [.. mesh.Legs(0)], events, new DividendDrop([], sweep.Grid, MovingMesh.Fixed, Direction.Backward, Meter));

    private static double Today(Grid grid, Process process, ReadOnlySpan<double> values)
    {
        var weights = new double[grid.Size];
        grid.AddPoint(process.Start, 1, weights);
        return TensorPrimitives.Dot(weights, values);
    }

    private sealed record ActingEvent(Schedule Times, Action Act) : IGridEvent
    {
        public void Apply(double time, bool isCumDividend) => Act();
    }
}
