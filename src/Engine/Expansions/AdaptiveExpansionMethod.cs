using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Expansions;

/// <summary>Tries <see cref="AdaptiveExpansion"/> on the vanillas of each expiry and kind, and passes on those that miss the tolerance.</summary>
internal sealed class AdaptiveExpansionMethod(PricingRequest request, ErrorTolerance tolerance) : IMethod
{
    public string Name => "The paper's operator";

    public ModelFeatures Knows => ModelFeatures.Curves;

    public Refusal? WhyNot(Contract contract) => contract is Vanilla ? null : Refusal.NotVanilla;

    public Valuation?[] Price(Contract[] contracts) => contracts.AsVanillas().PriceInGroups(
        vanilla => (vanilla.Expiry, vanilla.Kind),
        Valuation?[] (strip) => AdaptiveExpansion.TryPrice(request, tolerance, strip) ?? new Valuation[strip.Length]);
}
