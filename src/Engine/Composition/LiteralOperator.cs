using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Weights;

namespace AeWeak.Engine.Composition;

/// <summary>The method <c>expansion</c>: the paper's operator as it stands, with a warning wherever it cannot be trusted.</summary>
internal sealed class LiteralOperator(Process inStates, Market market, Expansion method, WorkMeter meter)
{
    private const double MostFrozenMass = 0.01, MostGrowth = 0.25;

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
            fine.Operations + (2 * coarse.Operations), fine.Bytes, "Ask for fewer steps, expiries or options, a lower order, or equal steps (partitionExponent 1), which share one matrix.");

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
        var growth = GrowthFromToday(steps.Max(step => step.Length));
        StrikeOption[] priced = [.. options.Select(option => CallWithParity(option) ?? option)];
        var fine = Run(_plan, priced);
        var coarse = _plan.IsGridFree && method.Steps == 1 ? fine : Run(_plan with { Fine = false }, priced);
        if (!fine.Values.All(double.IsFinite))
            throw new NumericalFailureException("The series diverges so far that the price overflows. Lower the order, or change the number of steps.");

        var shared = SharedDoubt(FrozenMass(fine, priced[0]), growth);
        var scale = Math.Max(Math.Abs(inStates.Underlying), Math.Sqrt(inStates.Dynamics.Covariance[0][0].Evaluate(inStates.Slots) * expiry));
        return options.Select((option, i) =>
        {
            var value = priced[i] == option ? fine.Values[i] : option is Digital ? 1 - fine.Values[i] : fine.Values[i] + option.Strike - inStates.Underlying;
            var doubt = shared ?? OwnDoubt(option, value, Math.Abs(fine.Values[i] - coarse.Values[i]), option is Digital ? 1 : scale);
            return new Valuation(market.Discount(expiry) * value, null, _run, doubt is null ? [] : [new PricingWarning("expansionUnreliable", doubt)]);
        });
    }

    /// <summary>
    /// From order 3 on, huge masses of both signs gather beside a bound, where a call is worthless but a put would drown in
    /// their rounding. So a put is priced as a call wherever the operator keeps parity exactly.
    /// </summary>
    private StrikeOption? CallWithParity(StrikeOption option) =>
        option.Right == Right.Call || _plan.Underlying is not { IsExponential: false, Coordinate: var i } || !double.IsFinite(Process.LowerBound(i)) ? null
        : option is Digital ? new Digital(Right.Call, option.Strike, option.Expiry)
        : Process.Dynamics.Drift[i].IsZero ? new European(Right.Call, option.Strike, option.Expiry)
        : null;

    /// <summary>Those same masses hide how much really freezes, which order 1 shows.</summary>
    private double FrozenMass(OperatorRun run, StrikeOption any) => method.Order <= 2 || method.Steps == 1 || Math.Abs(run.FrozenMass) < 1e-9
        ? run.FrozenMass
        : Run(new OperatorPlan(Process, new Expansion(1, method.Steps, method.PartitionExponent, method.DriftScaling), Fine: false), [any]).FrozenMass;

    private OperatorRun Run(OperatorPlan plan, StrikeOption[] options)
    {
        var run = new OperatorRun(Process, plan.Method, options, meter);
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

    private string? SharedDoubt(double frozenMass, double growth) =>
        Process.Dynamics.Switches.Length > 0
            ? "The coefficients have a kink or a jump (max, min, abs, step or sign), which a Taylor series cannot see."
        : !(Math.Abs(frozenMass) <= MostFrozenMass)
            ? $"A mass of {Math.Abs(frozenMass):G2} reaches a bound or a state with no density, where the paper's assumptions fail."
        : !(growth <= MostGrowth)
            ? "The series does not settle over steps this long: its last terms are not small. Use more steps."
        : null;

    private static string? OwnDoubt(StrikeOption option, double value, double quadratureError, double scale) =>
        !(quadratureError <= MostQuadratureError * scale)
            ? $"The series diverges from some states within reach, or their weights are too wild to integrate: a coarser quadrature moves this price by {quadratureError:G2}. Lower the order."
        : value < -MostBreach * scale || (option is Digital && value > 1 + MostBreach)
            ? "The price is outside the range of the payoff, because the weight is negative this far in the tail. Raise the order or the steps."
        : null;
}
