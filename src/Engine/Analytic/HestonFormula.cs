using AeWeak.Engine.Products.Patterns;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Heston's (1993) model from <see cref="LewisIntegral"/>: √(FK) times a European's integral is E[min(S, K)], and √(F/K) times
/// a digital's is P(S > K).
/// </summary>
internal static class HestonFormula
{
    /// <summary>The share of a vanilla's greatest value past which an error earns a warning: about half of a double's digits.</summary>
    private const double MostError = 1e-8;

    /// <summary>For vanillas of one expiry.</summary>
    public static Valuation[] Price(PricingRequest request, Vanilla[] vanillas)
    {
        var (p, expiry) = (request.Model.Parameters, vanillas[0].Expiry);
        var (v0, kappa, theta, xi, rho) = (p[0], p[1], p[2], p[3], p[4]);
        var today = new Discounting(request, expiry);
        var (forward, isStill) = (today.Forward, v0 == 0 && kappa * theta == 0);
        var sums = new LewisSum[vanillas.Length];
        var count = 0;
        foreach (var vanilla in vanillas)
        {
            if (forward > 0 && vanilla.Strike > 0)
                sums[count++] = new LewisSum(LogRatio(forward, vanilla.Strike), vanilla.IsDigital);
        }

        var transform = new HestonTransform(v0, kappa, theta, xi, rho, expiry);
        new LewisIntegral(transform, request.WantsGreeks, request.Meter).Integrate(sums.AsSpan(0, count));

        var valuations = new Valuation[vanillas.Length];
        Span<double> byParameter = stackalloc double[HestonTransform.Parameters];
        for (int i = 0, next = 0; i < vanillas.Length; i++)
        {
            var terms = ForwardTerms.Of(vanillas[i], forward);
            var value = ForwardValue.Certain(terms, 0);
            var error = terms.IsDigital || value.Value == 0 ? 0 : today.Roundoff * forward;
            byParameter.Clear();
            if (forward > 0 && terms.Strike > 0)
            {
                // A variance that stays at zero gives the payoff itself, yet moving it off zero has a slope.
                var integrated = Assemble(terms, sums[next++], today.Roundoff, byParameter);
                if (!isStill)
                    (value, error) = integrated;
            }

            valuations[i] = today.Price(value.Value, error);
            if (error > MostError * (terms.IsDigital ? 1 : Math.Max(forward, Math.Abs(terms.Strike))))
            {
                var message = $"The Fourier integral is good only to {valuations[i].ErrorEstimate:G2} here: "
                    + "the strike is extremely far, or the law has a spike at it.";
                valuations[i] = valuations[i].Warned("toleranceNotMet", message);
            }

            if (!request.WantsGreeks)
                continue;

            // Scaling time is the same as scaling v0, κ, θ and ξ together.
            var byScale = Times(v0, byParameter[0]) + Times(kappa, byParameter[1]) + Times(theta, byParameter[2]) + Times(xi, byParameter[3]);
            valuations[i] = today.WithGreeks(valuations[i], value.Delta, value.Gamma, isStill ? 0 : byScale / expiry, byDrift: 0, byParameter);
        }

        return valuations;
    }

    private static (ForwardValue Value, double Error) Assemble(ForwardTerms terms, LewisSum sum, double roundoff, Span<double> byParameter)
    {
        var (forward, strike, sign, isDigital) = terms;
        var scale = isDigital ? sign * Math.Sqrt(forward) / Math.Sqrt(strike) : -Math.Sqrt(forward) * Math.Sqrt(strike);
        var parts = sum.Integrals * scale;
        var (floor, ceiling) = isDigital ? (0, 1) : (terms.Intrinsic, sign > 0 ? forward : strike);
        var value = Math.Clamp(parts[LewisSum.Value] + (isDigital && sign > 0 ? 0 : ceiling), floor, ceiling);
        var error = (Math.Abs(scale) * sum.Error) + (roundoff * (1 + Math.Abs(sum.Moneyness)) * Math.Abs(parts[LewisSum.Delta]));
        error = Math.Min(error, isDigital ? 1 : Math.Min(forward, strike)) + (roundoff * ceiling);

        if (!sum.HasConverged)
            parts *= double.NaN;
        for (var i = 0; i < byParameter.Length; i++)
            byParameter[i] = parts[LewisSum.FirstParameter + i];
        var delta = (parts[LewisSum.Delta] / forward) + (!isDigital && sign > 0 ? 1 : 0);
        return (new ForwardValue(value, delta, parts[LewisSum.Gamma] / forward / forward, double.NaN, double.NaN), error);
    }
}
