using AeWeak.Engine.Analytic;
using AeWeak.Engine.Composition;
using AeWeak.Engine.Ladder;
using AeWeak.Engine.Products;

namespace AeWeak.Engine;

/// <summary>Hands each option to the method that prices it.</summary>
internal static class Dispatch
{
    public static Valuation[] Price(PricingRequest request, IReadOnlyList<Option> options, PricingMethod method) => method switch
    {
        Expansion expansion => new LiteralOperator(request, expansion).Price(options),
        MethodWithTolerance tolerant => ToTolerance(request, options, tolerant),
        ClosedForm when ClosedForms.WhyNot(request) is { } reason => throw new InvalidInputException("method.type", reason),
        ClosedForm => ByFormula(request, options, "closedForm", errorIfExpired: 0, ClosedForms.Price),
        _ => ByFormula(request, options, "hagan", errorIfExpired: null, HaganFormula.Price),
    };

    private static Valuation[] ToTolerance(PricingRequest request, IReadOnlyList<Option> options, MethodWithTolerance method)
    {
        var allowance = new Allowance(request, method);
        var hasFormula = method is Auto && ClosedForms.Covers(request);
        var valuations = options.PriceInGroups(option => (option.Expiry == 0, hasFormula && option is StrikeOption), group =>
            hasFormula && group[0] is StrikeOption ? ByFormula(request, group, "closedForm", errorIfExpired: 0, ClosedForms.Price)
            : group[0].Expiry == 0 ? KnownOutcome.Price(request, group, new MethodRun("adaptive"), errorEstimate: 0)
            : new AdaptivePricer(request, allowance).Price(group));
        for (var i = 0; i < valuations.Length; i++)
            valuations[i] = allowance.Checked(options[i], valuations[i]);
        return valuations;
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
