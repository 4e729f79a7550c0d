using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Weights;

namespace AeWeak.Engine.Composition;

/// <summary>The method <c>expansion</c>: the paper's operator as it stands, with a warning wherever it cannot be trusted.</summary>
internal sealed class LiteralOperator(Process inStates, Market market, Expansion method, WorkMeter meter)
{
    private const double MostFrozenMass = 0.01, MostGrowth = 0.25, MostVariation = 1.25;

    /// <summary>As shares of the option's scale.</summary>
    private const double MostQuadratureError = 1e-5, MostBreach = 1e-7;

    private readonly OperatorPlan _plan = new(inStates.InPaperCoordinates(), method, Fine: true);
    private readonly MethodRun _run = new("expansion") { Order = method.Order, Steps = method.Steps, PartitionExponent = method.PartitionExponent, DriftScaling = method.DriftScaling };

    private Process Process => _plan.Process;

    public Valuation[] Price(IReadOnlyList<StrikeOption> options)
    {
        var checks = new InputChecks();
        if (Process.Dimension > 2)
            checks.Add("method.type", $"The method expansion takes one or two states, but this model has {Process.Dimension}.");
        else
            FirstStep.CheckOrder(Process, method.Order, "method.order", ref checks);
        checks.ThrowIfAny();

        var expiries = options.Index().GroupBy(option => option.Item.Expiry).ToArray();
        var (fine, coarse) = (_plan.Cost(expiries.Length, options.Count), (_plan with { Fine = false }).Cost(expiries.Length, options.Count));
        WorkLimitException.ThrowIfPast(
            fine.Operations + coarse.Operations, fine.Bytes, "Ask for fewer steps, expiries or options, a lower order, or equal steps (partitionExponent 1), which share one matrix.");

        var valuations = new Valuation[options.Count];
        foreach (var expiry in expiries)
        {
            foreach (var ((index, _), valuation) in expiry.Zip(PriceExpiry([.. expiry.Select(option => option.Item)])))
                valuations[index] = valuation;
        }

        return valuations;
    }

    private IEnumerable<Valuation> PriceExpiry(StrikeOption[] options)
    {
        var expiry = options[0].Expiry;
        if (expiry == 0)
            return options.Select(option => new Valuation(option.Payoff(inStates.Underlying), null, _run, []));

        var steps = Partition.Of(expiry, method.Steps, method.PartitionExponent);
        FirstStep.RequireDensity(Process, steps[0].Length, method.DriftScaling, meter);
        var firstGrowth = GrowthFromToday(steps.Max(step => step.Length));
        var fine = Run(_plan, options);
        var coarse = _plan.IsGridFree && method.Steps == 1 ? fine : Run(_plan with { Fine = false }, options);
        if (!fine.Values.All(double.IsFinite))
            throw new NumericalFailureException("The series diverges so far that the price overflows. Lower the order, or change the number of steps.");

        var shared = SharedDoubt(fine, firstGrowth);
        var scale = Math.Max(Math.Abs(inStates.Underlying), Math.Sqrt(inStates.Dynamics.Covariance[0][0].Evaluate(inStates.Slots) * expiry));
        return options.Select((option, i) =>
        {
            var doubt = shared ?? OwnDoubt(option, fine.Values[i], coarse.Values[i], option is Digital ? 1 : scale);
            return new Valuation(market.Discount(expiry) * fine.Values[i], null, _run, doubt is null ? [] : [new PricingWarning("expansionUnreliable", doubt)]);
        });
    }

    private OperatorRun Run(OperatorPlan plan, StrikeOption[] options)
    {
        var run = new OperatorRun(Process, method, options, meter);
        if (plan.IsGridFree)
            run.Direct(plan.Underlying!.Value, plan.Rule(0), plan.Rule(1));
        else
            run.OnGrid(plan.Axes(inStates, options[0].Expiry), plan.Underlying, plan.Splits);
        return run;
    }

    /// <summary>The larger of the two highest orders in any coordinate, as symmetry can make every other one vanish.</summary>
    private double GrowthFromToday(double length)
    {
        double most = 0;
        var order = Math.Max(method.Order, 2);
        for (var i = 0; i < Process.Dimension; i++)
        {
            using var marginal = new WeightMachine(new WeightShape(Process.Dynamics, order, method.DriftScaling, i, ByOrder: true), Process.Slots, meter);
            marginal.Run(Process.Start, 0, length);
            most = Math.Max(most, Math.Max(SeriesGrowth.Amplitude(marginal, order)[0], SeriesGrowth.Amplitude(marginal, order - 1)[0]));
        }

        return double.IsFinite(most) ? most : method.Order > 0 ? throw FirstStep.NoWeight() : double.MaxValue;
    }

    private string? SharedDoubt(OperatorRun run, double firstGrowth) =>
        Process.Dynamics.Switches.Length > 0
            ? "The coefficients have a kink or a jump (max, min, abs, step or sign), which a Taylor series cannot see."
        : !(run.Variation <= MostVariation)
            ? $"The series diverges from some of the states within reach: the masses' absolute values sum to {run.Variation:G3}, not 1. Lower the order."
        : !(Math.Abs(run.FrozenMass) <= MostFrozenMass)
            ? $"A mass of {Math.Abs(run.FrozenMass):G2} reaches a bound or a state with no density, where the paper's assumptions fail."
        : !(Math.Max(firstGrowth, run.Growth) <= MostGrowth)
            ? "The series does not settle over steps this long: its last terms are not small. Use more steps."
        : null;

    private static string? OwnDoubt(StrikeOption option, double value, double coarser, double scale) =>
        !(Math.Abs(value - coarser) <= MostQuadratureError * scale)
            ? $"The operator itself is not resolved: a coarser quadrature moves this price by {Math.Abs(value - coarser):G2}, mostly because the series diverges near a bound. Lower the order."
        : value < -MostBreach * scale || (option is Digital && value > 1 + MostBreach)
            ? "The price is outside the range of the payoff, because the weight is negative this far in the tail. Raise the order or the steps."
        : null;
}
