using AeWeak.Engine.FiniteDifferences;
using AeWeak.Engine.Pricing;
using AeWeak.Engine.Products;

namespace AeWeak.Engine.Tests.Support;

internal enum Scheme
{
    TwoSteps,
    ComposedSteps,
    FourierLimit,
    Grid,
    Other,
}

/// <summary>The schemes behind the method <c>adaptive</c>.</summary>
internal static class Schemes
{
    public static Scheme Of(Valuation valuation) => valuation.Method switch
    {
        { Frequencies: not null, Order: not null } => Scheme.ComposedSteps,
        { Frequencies: not null } => Scheme.FourierLimit,
        { Nodes: not null } => Scheme.Grid,
        { Type: "adaptive", Steps: 2 } => Scheme.TwoSteps,
        _ => Scheme.Other,
    };

    /// <summary>By finite differences, where a shortcut would otherwise take the options.</summary>
    public static Valuation[] OnGrid(Sde model, Market market, Option[] options, double? tolerance = null, bool withGreeks = false)
    {
        var request = new PricingRequest(model, market, withGreeks, default);
        var (allowed, contracts) = (Router.ToleranceOf(request, new Adaptive(tolerance)), options.Lower(request.Process.Shape));
        var valuations = new FiniteDifferenceMethod(request, allowed).Price(contracts);
        return [.. contracts.Zip(valuations, (contract, valuation) => request.RiskFactors.WithGreeks(allowed.Checked(contract, valuation!)))];
    }
}
