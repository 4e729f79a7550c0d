using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>Prices contracts on a grid of one or two states: terminal ones together by the forward equation, and each other by the backward one.</summary>
internal sealed class FiniteDifferenceMethod(PricingRequest request, ErrorTolerance tolerance) : IMethod
{
    /// <summary>One grid serves expiries up to this many times its first. Past that, a second grid costs less.</summary>
    private const double MostExpiryRatio = 16;

    /// <summary>Multiply-adds. Past this it is memory that ends a refinement.</summary>
    private const double MostBudget = 5e11;

    /// <summary>Of the budget, and of the tolerance, that the martingale defect may take.</summary>
    private const double DefectBudgetShare = 1.0 / 3, DefectToleranceShare = 0.25;

    public string Name => "The grid";

    public ModelFeatures Knows => ModelFeatures.Curves | ModelFeatures.CashDividends;

    /// <summary>Half of the work limit is kept for the Greeks.</summary>
    private double BudgetLeft => Math.Min(request.Meter.Limit / 2, MostBudget) - request.Meter.Spent;

    public Refusal? WhyNot(Contract contract)
    {
        if (contract.IsTerminal)
            return null;
        if (request.Process.Dynamics.Underlying is not Symbol)
            return new("follows events only on an underlying that is one of the model's states");
        if (contract.IsKnownToday || RunningAverage.Of(contract) is not null)
            return null;

        // Conditions today are settled beforehand, unless they follow a choice.
        var events = contract.EarlierEvents;
        if (contract.Variables.Length > 0 || !events.All(EndingEvent.Takes) || events[..^1].Any(@event => @event.Choice is not null)
            || (contract.FinalPayment.Variables & ~Symbol.Underlying.Variables) != 0)
        {
            return new("follows only a running average, or conditions on the underlying and a last choice that each end the contract");
        }

        return events.Any(@event => @event is { IsFirstPassage: true, Pay: not null }) ? new("cannot pay at a first passage") : null;
    }

    public Valuation?[] Price(Contract[] contracts) => contracts.PriceInGroups(contract => contract.IsTerminal, group =>
        group[0].IsTerminal ? PriceTerminal(group) : [.. group.Select((contract, i) => PriceWithEvents(contract, BudgetLeft / (group.Length - i)))]);

    /// <summary>Expiries are cut into runs of equal ratio, and each run shares a grid.</summary>
    private Valuation[] PriceTerminal(Contract[] contracts)
    {
        var order = Enumerable.Range(0, contracts.Length).OrderBy(i => contracts[i].Expiry).ToArray();
        var span = contracts[order[^1]].Expiry / contracts[order[0]].Expiry;
        var ratio = 1.001 * Math.Pow(span, 1 / Math.Max(Math.Ceiling(Math.Log(span, MostExpiryRatio)), 1));
        List<Range> runs = [];
        for (int first = 0, end = 1; end <= order.Length; end++)
        {
            if (end == order.Length || contracts[order[end]].Expiry > ratio * contracts[order[first]].Expiry)
            {
                runs.Add(first..end);
                first = end;
            }
        }

        var valuations = new Valuation[contracts.Length];
        foreach (var (k, run) in runs.Index())
        {
            var members = order[run];
            var priced = PriceOnOneGrid(Array.ConvertAll(members, i => OffTheAtom(contracts[i])), BudgetLeft / (runs.Count - k));
            for (var i = 0; i < members.Length; i++)
                valuations[members[i]] = priced[i];
        }

        return valuations;
    }

    /// <summary>What a dividend takes to zero lands just above it, on nodes that never reach it.</summary>
    private Contract OffTheAtom(Contract contract) => contract is Vanilla { IsDigital: true, Strike: 0 } digital && request.Process.Dividends.Length > 0
        ? Vanilla.Digital(digital.Right, 1e-9 * Math.Abs(request.Underlying), digital.Expiry)
        : contract;

    private Valuation PriceWithEvents(Contract contract, double budget)
    {
        if (RunningAverage.Of(contract) is not { FixingTimes: [.., var last] })
            return TodaysChoice.Decide(request, contract, PriceOnOneGrid([contract], budget)[0]);

        // Nothing is random after an average's last fixing. A price that was floored at zero has no slope.
        var early = PriceOnOneGrid([Contract.Of(contract.Variables, contract.EarlierEvents, last, contract.FinalPayment)], budget)[0];
        var delayed = DiscountFactor.To(request.Process, contract.Expiry) / DiscountFactor.To(request.Process, last) * early.Estimate;
        return early.With(early.Price > 0 ? delayed : (0 * delayed) with { Error = delayed.Error });
    }

    private Valuation[] PriceOnOneGrid(Contract[] contracts, double budget)
    {
        double[] expiries = [.. contracts.Select(contract => contract.Expiry).Distinct()];
        var share = contracts.Min(contract => tolerance.Target(contract) / request.Scales.Of(contract));
        var defects = MartingaleDefect.Shares(request, expiries, DefectToleranceShare * share, DefectBudgetShare * budget);
        var (values, run) = new GridProblem(request, tolerance, contracts, budget).Solve(defects);
        var describer = new GridValuations(request, tolerance, run);
        return [.. contracts.Select((contract, i) => describer.Of(contract, values[i], defects?[Array.BinarySearch(expiries, contract.Expiry)]))];
    }
}
