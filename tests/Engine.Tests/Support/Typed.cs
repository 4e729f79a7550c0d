namespace AeWeak.Engine.Tests.Support;

/// <summary>Short ways to type a model.</summary>
internal static class Typed
{
    public static Sde One(string drift, string diffusion, double? lowerBound = null, params (string Name, double Value)[] parameters) =>
        Sde.Parse(new SdeDefinition([new StateDefinition("S", drift, [diffusion]) { LowerBound = lowerBound }]) { Parameters = parameters.ToDictionary() });

    /// <summary>The states are S and v, each with its own Brownian motion.</summary>
    public static SdeDefinition Two((string Drift, string Noise) s, (string Drift, string Noise) v, double v0, double rho, double? lowerBound = null) =>
        new([new StateDefinition("S", s.Drift, [s.Noise, "0"]), new StateDefinition("v", v.Drift, ["0", v.Noise]) { Initial = v0, LowerBound = lowerBound }])
        {
            Correlation = [[1, rho], [rho, 1]],
        };

    public static double[] Prices(this Sde model, Market market, PricingMethod method, params Option[] options) =>
        [.. Pricer.Price(model, market, options, method).Select(valuation => valuation.Price)];
}
