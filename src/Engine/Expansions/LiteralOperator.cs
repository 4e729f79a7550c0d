using AeWeak.Engine.Errors;
using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Expansions;

/// <summary>The method <c>expansion</c>: the paper's operator as it stands, with a warning wherever it cannot be trusted.</summary>
internal sealed class LiteralOperator(PricingRequest request, Expansion method) : IMethod
{
    private const double MostFrozenMass = 0.01, MostGrowth = 0.25;

    /// <summary>As shares of the option's scale.</summary>
    private const double MostQuadratureError = 1e-5, MostBreach = 1e-7;

    private readonly Process _process = request.Process.InPaperCoordinates();
    private readonly MethodRun _run = new("expansion") { Order = method.Order, Steps = method.Steps, PartitionExponent = method.PartitionExponent, DriftScaling = method.DriftScaling };

    public string Name => "The method expansion";

    public ModelFeatures Knows => ModelFeatures.Curves;

    public Refusal? WhyNot(Contract contract) => contract.IsTerminal ? null : Refusal.NotTerminal;

    public Valuation?[] Price(Contract[] options)
    {
        var checks = new InputChecks();
        FirstStep.CheckOrder(_process, method.Order, "method.order", ref checks);
        checks.ThrowIfAny();

        var costs = options.GroupBy(Kind).Select(strip => (Fine: PlanFor(strip.First()), Count: strip.Count()))
            .Select(strip => (Fine: strip.Fine.Cost(strip.Count), Coarse: (strip.Fine with { Fine = false }).Cost(strip.Count))).ToArray();
        var runs = 1 + (request.WantsGreeks ? Bumps.Repricings(request.RiskFactors) : 0);
        request.Meter.Require(
            costs.Sum(cost => (runs * cost.Fine.Operations) + (2 * cost.Coarse.Operations)),
            costs.Max(cost => cost.Fine.Bytes),
            "Ask for fewer steps, expiries or options, a lower order, or equal steps (partitionExponent 1), which share one matrix.");
        return options.PriceInGroups(Kind, PriceStrip);

        static (double, bool) Kind(Contract option) => (option.Expiry, option is Vanilla);
    }

    private OperatorPlan PlanFor(Contract option) => new(_process, method, option is Vanilla ? SimpleUnderlying.Of(_process.Dynamics.Underlying) : null, Fine: true);

    private Valuation[] PriceStrip(Contract[] options)
    {
        var (expiry, plan) = (options[0].Expiry, PlanFor(options[0]));
        if (expiry == 0)
            return new KnownOutcome(request, _run, errorEstimate: null).Price(options);

        var steps = Partition.Of(0, expiry, method.Steps, method.PartitionExponent);
        FirstStep.RequireDensity(_process, steps[0].Length, method.DriftScaling, request.Meter);
        var growth = GrowthFromToday(steps.Max(step => step.Length));
        var (prices, frozenMass) = Run(plan, request.Process, options);
        var coarser = plan.IsGridFree && method.Steps == 1 ? prices : Run(plan with { Fine = false }, request.Process, options).Prices;
        if (!prices.All(double.IsFinite))
            throw new NumericalFailureException("The series diverges so far that the price overflows. Lower the order, or change the number of steps.");

        // From order 3 on, huge masses of both signs gather beside a bound and hide how much really freezes.
        if (method.Order > 2 && method.Steps > 1 && !(Math.Abs(frozenMass) < 1e-9))
            frozenMass = Run(plan with { Method = new Expansion(1, method.Steps, method.PartitionExponent, method.DriftScaling), Fine = false }, request.Process, options[..1]).FrozenMass;

        var shared = DoubtOf(request, steps, endsOnJumps: false, frozenMass, growth);
        var valuations = new Valuation[options.Length];
        for (var i = 0; i < options.Length; i++)
        {
            var doubt = shared ?? OwnDoubt(options[i], prices[i], Math.Abs(prices[i] - coarser[i]));
            valuations[i] = new Valuation(prices[i], null, _run, doubt is null ? [] : [new PricingWarning("expansionUnreliable", doubt)]);
        }

        if (request.WantsGreeks)
            new Bumps(request, expiry, prices, moved => Run(plan, moved, options).Prices) { Share = 1e-3 }.AddRisk(valuations);
        return valuations;
    }

    /// <summary>A moved process keeps the plan's coordinates, or its price would jump.</summary>
    private (double[] Prices, double FrozenMass) Run(OperatorPlan plan, Process inStates, Contract[] options)
    {
        var (process, expiry) = (inStates.InLogarithms(_process.Logarithms), options[0].Expiry);
        Contract[] priced = [.. options.Select(option => CallWithParity(option, process, plan) ?? option)];
        var run = new OperatorRun(process, plan.Method, priced, request.Meter);
        if (plan.IsGridFree)
            run.Direct(plan.Underlying!.Value, plan.Rule(0), plan.Rule(1));
        else
            run.OnGrid(plan.Axes(inStates, expiry, request.Meter), plan.Underlying, plan.Splits);

        var values = run.Values.Select((value, i) => priced[i] == options[i] ? value : options[i] is Vanilla { IsEuropean: true } put ? value + put.Strike - process.Underlying : 1 - value);
        return ([.. values.Select(value => process.Discount(expiry) * value)], run.FrozenMass);
    }

    /// <summary>
    /// A call is worthless beside a bound, but a put would drown in the rounding of the huge masses there. So a put is
    /// priced as a call wherever the operator keeps parity exactly.
    /// </summary>
    private static Vanilla? CallWithParity(Contract option, Process process, OperatorPlan plan) =>
        option is not Vanilla { Right: Right.Put } put || plan.Underlying is not { IsExponential: false, Coordinate: var i } || !double.IsFinite(process.LowerBound(i)) ? null
        : put.IsDigital ? Vanilla.Digital(Right.Call, put.Strike, put.Expiry)
        : process.Dynamics.Drift[i].IsZero ? Vanilla.European(Right.Call, put.Strike, put.Expiry)
        : null;

    /// <summary>The larger of the two highest orders in any coordinate, as symmetry can make every other one vanish.</summary>
    private double GrowthFromToday(double length)
    {
        double most = 0;
        var order = Math.Max(method.Order, 2);
        for (var i = 0; i < _process.Dimension; i++)
        {
            using var marginal = new WeightMachine(new WeightShape(_process.Dynamics, order, method.DriftScaling, i, ByOrder: true), _process.Slots, request.Meter);
            marginal.Run(_process.Start, 0, length);
            most = Math.Max(most, Math.Max(SeriesGrowth.Amplitude(marginal, order)[0], SeriesGrowth.Amplitude(marginal, order - 1)[0]));
        }

        return double.IsFinite(most) ? most : method.Order > 0 ? throw FirstStep.NoWeight() : double.MaxValue;
    }

    /// <summary>Why the operator as a whole cannot be trusted, however it is integrated; null if it can.</summary>
    public static string? DoubtOf(PricingRequest request, Step[] steps, bool endsOnJumps, double frozenMass, double growth) =>
        request.Process.Dynamics.IsKinkedInStates
            ? "The coefficients have a kink or a jump (max, min, abs, step or sign), which a Taylor series cannot see."
        : TimeProfile.Of(request.Process, steps[^1].End, request.Meter) is var pieces && !endsOnJumps && TimeProfile.Jumps(request.Process, pieces).Any()
            ? "The coefficients have a kink or a jump in time before the expiry, as at a curve's node, which a Taylor series cannot see. Use monteCarlo, whose steps end there, or adaptive."
        : pieces.Any(piece => piece.To - piece.From < 0.3 * Array.FindLast(steps, step => step.Start <= (piece.From + piece.To) / 2).Length)
            ? "The coefficients change in time much faster than a step, which a Taylor series cannot follow. Use more steps."
        : !(Math.Abs(frozenMass) <= MostFrozenMass)
            ? $"A mass of {Math.Abs(frozenMass):G2} reaches a bound or a state with no density, where the paper's assumptions fail."
        : !(growth <= MostGrowth)
            ? "The series does not settle over steps this long: its last terms are not small. Use more steps."
        : null;

    private string? OwnDoubt(Contract option, double price, double quadratureError)
    {
        var scale = request.Scales.Of(option);
        return !(quadratureError <= MostQuadratureError * scale)
            ? $"The series diverges from some states within reach, or their weights are too wild to integrate: a coarser quadrature moves this price by {quadratureError:G2}. Lower the order."
        : (option is Vanilla && price < -MostBreach * scale) || (option is Vanilla { IsDigital: true } && price > _process.Discount(option.Expiry) + MostBreach)
            ? "The price is outside the range of the payoff, because the weight is negative this far in the tail. Raise the order or the steps."
        : null;
    }
}
