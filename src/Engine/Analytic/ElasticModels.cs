using AeWeak.Engine.Products.Patterns;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>Prices under a noise of σ (S + shift)^β: CEV, Black–Scholes (β = 1) and Bachelier (β = 0, with no bound).</summary>
internal static class ElasticModels
{
    /// <summary>The roundings that the error estimate allows a formula. Empirical: the tests check them against exact prices.</summary>
    private const int CevRoundings = 256, GaussianRoundings = 8;

    /// <summary>For vanillas of one expiry.</summary>
    public static Valuation[] Price(PricingRequest request, Vanilla[] vanillas)
    {
        var (model, expiry) = (request.Model, vanillas[0].Expiry);
        var (isCev, isNormal) = (ReferenceEquals(model.BuiltIn, BuiltInModels.Cev), ReferenceEquals(model.BuiltIn, BuiltInModels.Bachelier));
        var p = model.Parameters;
        var (sigma, beta, shift) = isCev ? (p[0], p[1], p[2]) : (p[0], isNormal ? 0 : 1, 0);
        var today = new Discounting(request, expiry);
        var carry = Carry.Of(request.Process, beta, expiry);
        var perSigma = carry.VolatilityFactor * Math.Sqrt(expiry);
        var deviation = sigma * perSigma;
        var roundoff = today.Roundoff + ((isCev && beta < 1 ? CevRoundings : GaussianRoundings) * Rounding);

        var valuations = new Valuation[vanillas.Length];
        for (var i = 0; i < vanillas.Length; i++)
        {
            request.Meter.Spend(isCev ? 5000 : 500);
            var terms = ForwardTerms.Of(vanillas[i], today.Forward, shift);
            var value = isNormal ? BachelierFormula.Evaluate(terms, deviation) : CevFormula.Evaluate(terms, deviation, beta);
            var byLogDeviation = Times(value.ByDeviation, deviation);

            // Rounding acts like a small relative change in each input.
            var error = roundoff * (value.Value + Size(value.Delta * terms.Forward) + Size(value.ByStrike * terms.Strike) + Size(byLogDeviation));
            var delivered = terms.Sign > 0 ? terms.Forward : terms.Strike;
            var ceiling = terms.IsDigital ? 1 : isNormal ? double.PositiveInfinity : Math.Max(terms.Intrinsic, delivered);
            valuations[i] = today.Price(Math.Clamp(value.Value, 0, ceiling), terms.IsDigital ? Math.Min(error, 1) : error);
            if (!request.WantsGreeks)
                continue;

            var bySigma = value.ByDeviation * perSigma;
            var byBeta = isCev ? CevFormula.ByBeta(terms, deviation, beta, value.ByDeviation) + (byLogDeviation * carry.LogByBeta) : 0;
            var byShift = deviation > 0 ? value.Delta + value.ByStrike : 0;
            ReadOnlySpan<double> byParameter = isCev ? [bySigma, byBeta, byShift] : [bySigma];
            var (byExpiry, byDrift) = (byLogDeviation * carry.LogByExpiry, byLogDeviation * carry.LogByDrift);
            valuations[i] = today.WithGreeks(valuations[i], value.Delta, value.Gamma, byExpiry, byDrift, byParameter);
        }

        return valuations;

        static double Size(double change) => double.IsFinite(change) ? Math.Abs(change) : 0;
    }
}
