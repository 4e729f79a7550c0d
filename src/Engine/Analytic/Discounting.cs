using AeWeak.Engine.Valuations;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>Turns what a closed form gives on the forward to one expiry into today's price and Greeks.</summary>
internal readonly struct Discounting(PricingRequest request, double expiry)
{
    /// <summary>A price that underflows is still not known to be zero.</summary>
    private const double LeastError = 1e-280;

    private static readonly MethodRun Run = new("closedForm");

    private readonly double _discount = request.Market.Discount(expiry), _growth = request.Market.Growth(expiry);

    public double Forward => request.Market.Spot * _growth;

    /// <summary>The relative error that exponentials leave in the forward and the discount.</summary>
    public double Roundoff => Rounding * (2 + ((Math.Abs(request.Process.Carry(expiry)) + Math.Abs(request.Process.ZeroRate(expiry))) * expiry));

    public Valuation Price(double value, double error)
    {
        var (price, estimate) = (_discount * value, (_discount * (error + (Roundoff * value))) + LeastError);
        return double.IsFinite(price) && double.IsFinite(estimate)
            ? new Valuation(price + 0, estimate, Run, [])
            : throw new NumericalFailureException("The closed form overflows for these numbers. Check the rates and the expiry.");
    }

    /// <param name="valuation">From <see cref="Price"/>.</param>
    /// <param name="delta">By the forward.</param>
    /// <param name="gamma">By the forward twice.</param>
    /// <param name="byExpiry">At a fixed forward.</param>
    /// <param name="byDrift">At a fixed forward.</param>
    /// <param name="byParameter">In the model's order.</param>
    public Valuation WithGreeks(Valuation valuation, double delta, double gamma, double byExpiry, double byDrift, ReadOnlySpan<double> byParameter)
    {
        var (market, price) = (request.Market, valuation.Price);
        var ageing = byExpiry + Times(delta, market.Curves.RollDown(expiry) * Forward);
        var risk = new Risk(request.RiskFactors)
        {
            Gamma = _discount * _growth * gamma * _growth,
            [RiskFactor.Spot] = _discount * _growth * delta,
            [RiskFactor.Time] = (request.Process.ZeroRate(expiry) * price) - (_discount * ageing),
            [RiskFactor.Rate] = (market.FixesForwards ? 0 : _discount * (byDrift + Times(delta, expiry * Forward))) - (expiry * price),
        };
        for (var i = 0; i < request.RiskFactors.Count - RiskFactor.MarketCount; i++)
            risk[RiskFactor.Parameter(i)] = _discount * byParameter[i];
        return valuation with { Risk = risk };
    }
}
