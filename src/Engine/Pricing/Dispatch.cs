using AeWeak.Engine.Analytic;
using AeWeak.Engine.Errors;
using AeWeak.Engine.Expansions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Pricing;
using AeWeak.Engine.Simulation;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine;

/// <summary>Hands each option to the method that prices it.</summary>
internal static class Dispatch
{
    public static Valuation[] Price(PricingRequest request, IReadOnlyList<Option> options, PricingMethod method, Outputs outputs, BatchSource batches)
    {
        CheckOptions(options, request.Model.Shape);
        PathOptionChecks.Run(request, options, method);
        var routes = new Routes(request, options, method);

        // The simulation goes first, because a job breaks off in it for each round of shards.
        var simulated = routes.Simulator?.Price(batches);
        var valuations = simulated is null ? Compute(request, routes.Options, method)
            : routes.Options.PriceInGroups(routes.IsSimulated, group => routes.IsSimulated(group[0]) ? simulated : Compute(request, group, method));
        var tolerance = method is MethodWithTolerance tolerant ? new ErrorTolerance(request, tolerant) : null;
        for (var i = 0; i < valuations.Length; i++)
        {
            if (!double.IsFinite(valuations[i].Price + (valuations[i].ErrorEstimate ?? 0)))
                throw new NumericalFailureException($"The price of options[{i}] has no finite value: the model grows too fast over this expiry.");
            valuations[i] = tolerance?.Checked(options[i], valuations[i]) ?? valuations[i];
            if ((outputs & ~Outputs.Greeks) != 0)
                valuations[i] = ImpliedVolatilities.Add(valuations[i], options[i], request.Market, request.Underlying, outputs);
        }

        return valuations;
    }

    public static void CheckOptions(IReadOnlyList<Option> options, SdeShape model)
    {
        InputChecks.RequireCount("options", options.Count, EngineLimits.Options, "options");
        var checks = new InputChecks();
        for (var i = 0; i < options.Count; i++)
        {
            try
            {
                (options[i] as PayoffOption)?.PayoffIn(model);
            }
            catch (FormatException fault)
            {
                checks.Add($"options[{i}].payoff", fault.Message);
            }
        }

        checks.ThrowIfAny();
    }

    private static Valuation[] Compute(PricingRequest request, IReadOnlyList<Option> options, PricingMethod method) => method switch
    {
        Expansion expansion => new LiteralOperator(request, expansion).Price(options),
        MethodWithTolerance tolerant => ToTolerance(request, options, tolerant),
        ClosedForm when ClosedForms.WhyNot(request, options.Max(option => option.Expiry)) is { } reason => throw new InvalidInputException("method.type", reason),
        ClosedForm => ByFormula(request, options, "closedForm", errorIfExpired: 0, ClosedForms.Price),
        _ => ByFormula(request, options, "hagan", errorIfExpired: null, HaganFormula.Price),
    };

    private static Valuation[] ToTolerance(PricingRequest request, IReadOnlyList<Option> options, MethodWithTolerance method)
    {
        var tolerance = new ErrorTolerance(request, method);
        bool HasFormula(Option option) => method is Auto && ClosedForms.Covers(request, option);
        return options.PriceInGroups(option => (option.Expiry == 0, HasFormula(option), option is PathOption), group =>
            group[0] is PathOption ? new PathPricer(request, tolerance, vanillas => ToTolerance(request, vanillas, method)).Price(group)
            : HasFormula(group[0]) ? ByFormula(request, group, "closedForm", errorIfExpired: 0, ClosedForms.Price)
            : group[0].Expiry == 0 ? KnownOutcome.Price(request, group, new MethodRun("adaptive"), errorEstimate: 0)
            : new AdaptivePricer(request, tolerance).Price(group));
    }

    private static Valuation[] ByFormula(PricingRequest request, IReadOnlyList<Option> options, string name, double? errorIfExpired, Func<PricingRequest, StrikeOption[], Valuation[]> formula)
    {
        for (var i = 0; i < options.Count; i++)
        {
            if (options[i] is not StrikeOption)
                throw new InvalidInputException($"options[{i}].type", $"The method {name} takes european and digital options. Use auto or adaptive.");
        }

        return options.PriceInGroups(option => option.Expiry == 0, group => group[0].Expiry == 0
            ? KnownOutcome.Price(request, group, new MethodRun(name), errorIfExpired)
            : formula(request, Array.ConvertAll(group, option => (StrikeOption)option)));
    }
}
