using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products;
using AeWeak.Engine.Weights;

namespace AeWeak.Engine.Ladder;

/// <summary>Payoffs that no noise reaches. The expansion around the drift's flow is then exact at order 0.</summary>
internal static class Determinism
{
    private const int Pieces = 32;

    /// <summary>Bit i is set if state i is certain: it has no noise, and nor has any state that its drift holds.</summary>
    public static int CertainStates(Process process)
    {
        var dynamics = WithStuckStatesFixed(process);
        var certain = Symbol.Time.Variables;
        for (var i = 0; i < dynamics.Dimension; i++)
            certain |= dynamics.Covariance[i][i].IsZero ? 1 << i : 0;
        for (var round = 0; round < dynamics.Dimension; round++)
        {
            for (var i = 0; i < dynamics.Dimension; i++)
                certain &= (dynamics.Drift[i].Variables & ~certain) == 0 ? ~0 : ~(1 << i);
        }

        return certain;
    }

    public static Valuation[] Price(PricingRequest request, Option[] options)
    {
        var run = new MethodRun("adaptive") { Order = 0, Steps = 2 * Pieces, DriftScaling = 0 };
        var valuations = KnownOutcome.Price(request, options, run, 0, process => Follow(process, options[0].Expiry, 2 * Pieces, request.Meter));
        var coarser = Follow(request.Process, options[0].Expiry, Pieces, request.Meter);
        return [.. valuations.Zip(options, (valuation, option) => valuation with
        {
            ErrorEstimate = (2 * Math.Abs(valuation.Price - (request.Process.Discount(option.Expiry) * option.PayoffIn(request.Process.Shape).Evaluate(coarser)))) + (1e-11 * request.Scales.Of(option)),
        })];
    }

    /// <summary>A later state that starts where it has neither drift nor noise, such as a volatility of zero, stays there.</summary>
    private static Dynamics WithStuckStatesFixed(Process process)
    {
        var dynamics = process.Dynamics;
        for (var i = 1; i < process.Dimension; i++)
        {
            if (dynamics.Covariance[i][i].Evaluate(process.Slots) != 0 || dynamics.Drift[i].Evaluate(process.Slots) != 0)
                continue;
            var stuck = dynamics.Substitute(symbol => symbol.Slot == i || symbol.IsParameter ? process.Slots[symbol.Slot] : symbol);
            dynamics = stuck.Drift[i].IsZero && stuck.Covariance[i][i].IsZero ? stuck : dynamics;
        }

        return dynamics;
    }

    /// <summary>In pieces, so that a bound can stop the flow on its way.</summary>
    private static double[] Follow(Process process, double expiry, int pieces, WorkMeter meter)
    {
        var noiseless = new Dynamics(
            process.Dynamics.Drift, Dynamics.Symmetric(process.Dimension, (_, _) => Expr.Zero), process.Dynamics.LowerBounds, process.Dynamics.Underlying, process.Dynamics.ParameterCount);
        using var machine = new WeightMachine(new WeightShape(noiseless, 0, DriftScaling: 0), process.Slots, meter);
        var (slots, length) = ((double[])process.Slots.Clone(), (expiry - process.Today) / pieces);
        for (var piece = 0; piece < pieces; piece++)
        {
            machine.Run(slots.AsSpan(0, process.Dimension), process.Today + (piece * length), length);
            for (var i = 0; i < process.Dimension; i++)
                slots[i] = i == 0 && process.Shape.AlwaysAbsorbs && slots[i] <= process.LowerBound(i) ? slots[i] : Math.Max(machine.Mean(i)[0], process.LowerBound(i));
        }

        slots[Symbol.TimeSlot] = expiry;
        return slots;
    }
}
