using System.Numerics.Tensors;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>One evaluation of Q(s_n)⋯Q(s_1) on the options of one expiry.</summary>
internal sealed class OperatorRun(Process process, Expansion method, Contract[] options, WorkMeter meter)
{
    private readonly Step[] _steps = Partition.Of(process.Today, options[0].Expiry, method.Steps, method.PartitionExponent);
    private readonly double[] _slots = process.SlotsAt(options[0].Expiry);
    private readonly Expr?[] _typedPayoffs = [.. options.Select(option => option is Vanilla ? null : option.PayoffIn(process.Shape))];

    /// <summary>Undiscounted.</summary>
    public double[] Values { get; } = new double[options.Length];

    /// <summary>The mass that froze beyond a bound, or where the model has no density.</summary>
    public double FrozenMass { get; private set; }

    private WeightShape Joint => new(process.Dynamics, method.Order, method.DriftScaling);

    /// <summary>One or two steps need no grid: today's landings go straight into the closed form.</summary>
    public void Direct(SimpleUnderlying underlying, NormalRule first, NormalRule second)
    {
        if (_steps.Length == 1)
        {
            Finish(Cloud.At(process.Start), underlying);
            return;
        }

        using var machine = new WeightMachine(Joint, process.Slots, meter);
        machine.Run(process.Start, _steps[0].JustInside, _steps[0].Length);
        var landings = new Landings(process.Dimension);
        landings.Fill(machine, 0, first, second);
        var (live, frozen, bounds) = (new Cloud(), new Cloud(), FreezingBounds.Of(process));
        for (var p = 0; p < landings.FirstCount; p++)
        {
            var masses = landings.Masses(p);
            for (var q = 0; q < masses.Length; q++)
            {
                var (x, y) = (landings.First(p), landings.Second(p, q));
                if (!(Math.Abs(masses[q]) < OperatorGrid.NegligibleMass))
                    (bounds.Freezes(x, y) ? frozen : live).Add(x, y, masses[q]);
            }
        }

        Freeze(frozen, 1);
        Finish(live, underlying);
    }

    public void OnGrid(Axis[] axes, SimpleUnderlying? simple, int splits)
    {
        using var machine = new WeightMachine(Joint, process.Slots, meter);
        var grid = new OperatorGrid(process, axes, samplesSecondFinely: simple is not { Coordinate: 0 }, meter);
        grid.Sweep(machine, simple is null ? _steps : _steps.AsSpan(..^1), Freeze);
        if (simple is { } underlying)
        {
            Finish(grid.Refine(underlying.Coordinate, splits), underlying);
            return;
        }

        var states = process.SlotsAt(options[0].Expiry);
        for (var i = 0; i < options.Length; i++)
        {
            var payoff = new PayoffSmoother(options[i].PayoffIn(process.Shape), states).Sample(axes, meter);
            Values[i] += TensorPrimitives.Dot(grid.Masses, payoff);
        }
    }

    private void Finish(Cloud cloud, SimpleUnderlying underlying)
    {
        using var machine = new WeightMachine(Joint with { Marginal = underlying.Coordinate, ByOrder = true }, process.Slots, meter);
        var last = new LastStep(underlying);
        double[] thresholds = [.. options.Cast<Vanilla>().Select(last.Threshold)];
        var (stuck, bound) = (new Cloud(), process.LowerBound(underlying.Coordinate));
        var beyondBound = Vanilla.Digital(Right.Put, 0, 0);
        Span<Lanes> start = stackalloc Lanes[process.Dimension];
        for (var offset = 0; offset < cloud.Count; offset += LaneMath.Width)
        {
            meter.Spend(LaneMath.Width * options.Length * LastStep.Operations(method.Order));
            var masses = cloud.Load(offset, start);
            machine.Run(start, _steps[^1].JustInside, _steps[^1].Length);
            last.Load(machine, method.Order);
            var regular = machine.Regular;
            for (var i = 0; i < options.Length; i++)
                Values[i] += Vector512.Sum(masses * last.Value((Vanilla)options[i], thresholds[i]) & regular);
            for (var lane = 0; lane < LaneMath.Width; lane++)
            {
                if (regular[lane] == 0 && masses[lane] != 0)
                    stuck.Add(start[0][lane], start[^1][lane], masses[lane]);
            }

            if (double.IsFinite(bound))
                FrozenMass += Vector512.Sum(masses * last.Value(beyondBound, bound) & regular);
        }

        Freeze(stuck, 1);
    }

    private void Freeze(Cloud points, double factor)
    {
        for (var point = 0; point < points.Count; point++)
        {
            _slots[0] = process.IsLogarithm(0) ? Math.Exp(points.First[point]) : points.First[point];
            _slots[1] = process.IsLogarithm(1) ? Math.Exp(points.Second[point]) : points.Second[point];
            var (underlying, mass) = (process.Shape.Dynamics.Underlying.Evaluate(_slots), factor * points.Masses[point]);
            meter.Spend(10 * options.Length);
            FrozenMass += mass;
            for (var i = 0; i < options.Length; i++)
            {
                // Beyond a bound a typed formula may have no value.
                var payoff = _typedPayoffs[i]?.Evaluate(_slots) ?? ((Vanilla)options[i]).Payoff(underlying);
                Values[i] += double.IsFinite(payoff) ? mass * payoff : 0;
            }
        }
    }
}
