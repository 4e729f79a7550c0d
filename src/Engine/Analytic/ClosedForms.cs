using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Analytic;

/// <summary>The method <c>closedForm</c>.</summary>
internal static class ClosedForms
{
    /// <summary>Asked of every option, so a model with no formula is turned away before a refusal is worded.</summary>
    public static bool Covers(PricingRequest request, Option option) => option is StrikeOption && HasFormula(request.Model) && WhyNot(request, option.Expiry) is null;

    /// <summary>Null if the request is covered up to this expiry.</summary>
    public static string? WhyNot(PricingRequest request, double expiry)
    {
        var (model, market) = (request.Model.BuiltIn, request.Market);
        if (!HasFormula(request.Model))
            return $"The method closedForm takes blackScholes, bachelier, cev or heston, but the model is {model?.Type ?? "custom"}. Use adaptive.";
        if (request.Process.PaysDividendBy(expiry))
            return NoDividends("closedForm");
        if (!ReferenceEquals(model, BuiltInModels.Cev) || request.Model.Parameters[2] == 0 || market.IsForward)
            return null;
        return !market.Curves.IsFlat || market.Curves.Carry(0) != 0 ? "A shifted cev has a closed form only where the rate equals the yield, as on a forward. Use adaptive."
            : request.WantsGreeks ? "A shifted cev on a spot has no closed form for rho, which gives the spot a drift. Give market.forward, leave out greeks, or use adaptive."
            : null;
    }

    public static string NoDividends(string method) => $"The method {method} cannot follow a cash dividend before an expiry. Use auto or adaptive.";

    /// <summary>For a covered request, and expiries above zero.</summary>
    public static Valuation[] Price(PricingRequest request, StrikeOption[] options) => options.PriceInGroups(
        option => option.Expiry,
        strip => ReferenceEquals(request.Model.BuiltIn, BuiltInModels.Heston) ? HestonFormula.Price(request, strip) : ElasticModels.Price(request, strip));

    private static bool HasFormula(Sde model) => model.BuiltIn is not null && !ReferenceEquals(model.BuiltIn, BuiltInModels.Sabr);
}
