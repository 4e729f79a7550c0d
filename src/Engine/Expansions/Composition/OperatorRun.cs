using System.Numerics.Tensors;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>One evaluation of the operator Q(s_n)⋯Q(s_1) of Takahashi and Yamada (2016), on the contracts of one expiry.</summary>
internal sealed class OperatorRun(Process process, Expansion method, Contract[] contracts, WorkMeter meter)
{
    private readonly Step[] _steps = Partition.Of(process.Today, contracts[0].Expiry, method.Steps, method.PartitionExponent);
    private readonly double[] _slots = process.SlotsAt(contracts[0].Expiry);
    private readonly Expr?[] _typedPayoffs = [.. contracts.Select(contract => contract is Vanilla ? null : contract.PayoffIn(process.Shape))];

    /// <summary>Undiscounted.</summary>
    public double[] Values { get; } = new double[contracts.Length];

    /// <summary>The probability that froze beyond a bound, or where the model has no density.</summary>
    public double FrozenProbability { get; private set; }

    private WeightShape Joint => new(process.Dynamics, method.Order, method.DriftScaling);

    /// <summary>One or two steps need no grid: the first step's quadrature points go straight into the closed form.</summary>
    public void Direct(SimpleUnderlying underlying, NormalRule first, NormalRule second)
    {
        if (_steps.Length == 1)
        {
            Finish(DiscreteMeasure.At(process.Start), underlying);
            return;
        }

        using var machine = new WeightMachine(Joint, process.Slots, meter);
        machine.Run(process.Start, _steps[0].JustInside, _steps[0].Length);
        var quadrature = new StepQuadrature(process.Dimension);
        quadrature.Fill(machine, 0, first, second);
        var (live, frozen, bounds) = (new DiscreteMeasure(), new DiscreteMeasure(), FreezingBounds.Of(process));
        for (var p = 0; p < quadrature.FirstCount; p++)
        {
            var probabilities = quadrature.Probabilities(p);
            for (var q = 0; q < probabilities.Length; q++)
            {
                var (x, y) = (quadrature.First(p), quadrature.Second(p, q));
                if (!(Math.Abs(probabilities[q]) < OperatorGrid.NegligibleProbability))
                    (bounds.Freezes(x, y) ? frozen : live).Add(x, y, probabilities[q]);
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

        var states = process.SlotsAt(contracts[0].Expiry);
        for (var i = 0; i < contracts.Length; i++)
        {
            var payoff = new PayoffSmoother(contracts[i].PayoffIn(process.Shape), states).Sample(axes, meter);
            Values[i] += TensorPrimitives.Dot(grid.Probabilities, payoff);
        }
    }

    private void Finish(DiscreteMeasure measure, SimpleUnderlying underlying)
    {
        using var machine = new WeightMachine(Joint with { Marginal = underlying.Coordinate, ByOrder = true }, process.Slots, meter);
        var last = new LastStep(underlying);
        double[] thresholds = [.. contracts.Cast<Vanilla>().Select(last.Threshold)];
        var (stuck, bound) = (new DiscreteMeasure(), process.LowerBound(underlying.Coordinate));
        var beyondBound = Vanilla.Digital(Right.Put, 0, 0);
        Span<Lanes> start = stackalloc Lanes[process.Dimension];
        for (var offset = 0; offset < measure.Count; offset += LaneMath.Width)
        {
            meter.Spend(LaneMath.Width * contracts.Length * LastStep.Operations(method.Order));
            var probabilities = measure.Load(offset, start);
            machine.Run(start, _steps[^1].JustInside, _steps[^1].Length);
            last.Load(machine, method.Order);
            var regular = machine.Regular;
            for (var i = 0; i < contracts.Length; i++)
                Values[i] += Vector512.Sum(probabilities * last.Value((Vanilla)contracts[i], thresholds[i]) & regular);
            for (var lane = 0; lane < LaneMath.Width; lane++)
            {
                if (regular[lane] == 0 && probabilities[lane] != 0)
                    stuck.Add(start[0][lane], start[^1][lane], probabilities[lane]);
            }

            if (double.IsFinite(bound))
                FrozenProbability += Vector512.Sum(probabilities * last.Value(beyondBound, bound) & regular);
        }

        Freeze(stuck, 1);
    }

    private void Freeze(DiscreteMeasure points, double factor)
    {
        for (var point = 0; point < points.Count; point++)
        {
            _slots[0] = process.IsLogarithm(0) ? Math.Exp(points.First[point]) : points.First[point];
            _slots[1] = process.IsLogarithm(1) ? Math.Exp(points.Second[point]) : points.Second[point];
            var (underlying, probability) = (process.Shape.Dynamics.Underlying.Evaluate(_slots), factor * points.Probabilities[point]);
            meter.Spend(10 * contracts.Length);
            FrozenProbability += probability;
            for (var i = 0; i < contracts.Length; i++)
            {
                // Beyond a bound a typed formula may have no value.
                var payoff = _typedPayoffs[i]?.Evaluate(_slots) ?? ((Vanilla)contracts[i]).Payoff(underlying);
                Values[i] += double.IsFinite(payoff) ? probability * payoff : 0;
            }
        }
    }
}
