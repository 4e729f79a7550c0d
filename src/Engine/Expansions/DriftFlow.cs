using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Expansions;

/// <summary>Payoffs that no noise reaches. The expansion around the drift's flow is then exact at order 0.</summary>
internal sealed class DriftFlow(PricingRequest request) : IMethod
{
    private const int Steps = 32;

    private int? _certain;

    public string Name => "The drift's flow";

    public ModelFeatures Knows => ModelFeatures.Curves | ModelFeatures.CashDividends;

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

    public Refusal? WhyNot(Contract contract)
    {
        if (!contract.IsTerminal)
            return Refusal.NotTerminal;
        var payoff = contract is Vanilla ? request.Process.Dynamics.Underlying : contract.PayoffIn(request.Process.Shape);
        return (payoff.Variables & ~(_certain ??= CertainStates(request.Process))) == 0 ? null : new("takes only payoffs that no noise reaches");
    }

    public Valuation?[] Price(Contract[] contracts) => contracts.PriceInGroups(contract => contract.Expiry, PriceOfOneExpiry);

    private Valuation[] PriceOfOneExpiry(Contract[] options)
    {
        var run = new MethodRun("adaptive") { Order = 0, Steps = 2 * Steps, DriftScaling = 0 };

        // A move that frees a stuck state opens paths that the flow knows nothing of.
        var (isStuck, certain) = (WithStuckStatesFixed(request.Process) != request.Process.Dynamics, CertainStates(request.Process));
        var valuations = new KnownOutcome(request, run, 0).PriceAt(options, process =>
            isStuck && CertainStates(process) != certain ? Array.ConvertAll(process.Slots, _ => double.NaN) : Follow(process, options[0].Expiry, 2 * Steps, request.Meter));
        var coarser = Follow(request.Process, options[0].Expiry, Steps, request.Meter);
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

    /// <summary>In steps, so that a bound can stop the flow on its way.</summary>
    private static double[] Follow(Process process, double expiry, int steps, WorkMeter meter)
    {
        var noiseless = process.Dynamics.With(covariance: Dynamics.Symmetric(process.Dimension, (_, _) => Expr.Zero));
        using var machine = new WeightMachine(new WeightShape(noiseless, 0, DriftScaling: 0), process.Slots, meter);
        var slots = process.SlotsAt(expiry);
        var stops = TimeProfile.Of(process, expiry, meter).Where(piece => piece.To > process.Today).Select(piece => (Time: piece.To, piece.Share, Paid: default(Dividend)))
            .Concat(process.Dividends.Where(paid => paid.Time <= expiry).Select(paid => (Time: Math.Max(paid.Time, process.Today), Share: 1.0, Paid: paid)));
        var from = process.Today;
        foreach (var (to, share, paid) in stops.OrderBy(stop => stop.Time))
        {
            foreach (var step in to > from ? Partition.Of(from, to, (int)Math.Ceiling(steps * share), 1) : [])
            {
                machine.Run(slots.AsSpan(0, process.Dimension), step.Start + (1e-12 * step.Length), step.Length);
                for (var i = 0; i < process.Dimension; i++)
                    slots[i] = process.AlwaysAbsorbs(i) && slots[i] <= process.LowerBound(i) ? slots[i] : Math.Max(machine.Mean(i)[0], process.LowerBound(i));
            }

            (from, slots[0]) = (to, Math.Max(paid.After(slots[0]), process.LowerBound(0)));
        }

        return slots;
    }
}
