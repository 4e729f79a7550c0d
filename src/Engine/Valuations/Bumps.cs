using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Valuations;

/// <summary>Derivatives by pricing again, for methods whose prices are smooth functions of their inputs.</summary>
/// <param name="request">Gives the inputs to bump.</param>
/// <param name="expiry">Shared by the contracts.</param>
/// <param name="prices">Their discounted prices.</param>
/// <param name="reprice">The same for a bumped process, with every setting frozen; NaN where it has none.</param>
internal sealed class Bumps(PricingRequest request, double expiry, double[] prices, Func<Process, double[]> reprice)
{
    /// <summary>The spot's bump, as a share of the distance over which prices bend. Gamma needs a wide one, or rounding would drown it.</summary>
    private const double SpotShare = 2e-3;

    private readonly RiskFactors _factors = request.RiskFactors;

    /// <summary>Each other bump as a share of its input's size.</summary>
    public double Share { get; init; } = 1e-4;

    /// <summary>Whether to spend two prices on each first derivative for a second-order error, or one.</summary>
    public bool Central { get; init; } = true;

    public static int Repricings(RiskFactors factors) => 2 * factors.Count;

    public void AddRisk(Span<Valuation> valuations)
    {
        var (delta, gamma) = Differences(RiskFactor.Spot, SpotBump());
        var byFactor = Array.ConvertAll(_factors.All, factor => factor == RiskFactor.Spot ? delta : By(factor));
        for (var i = 0; i < valuations.Length; i++)
        {
            var risk = new Risk(_factors) { Gamma = gamma[i] };
            foreach (var factor in _factors.All)
                risk[factor] = byFactor[factor.Index][i];
            valuations[i] = valuations[i] with { Risk = risk };
        }
    }

    /// <summary>The derivative by any factor but the spot.</summary>
    public double[] By(RiskFactor factor)
    {
        var bump = Share * (factor == RiskFactor.Time ? expiry : _factors.Size(factor));
        if (Central)
            return Differences(factor, bump).First;
        bump = _factors.Allows(factor, bump) ? bump : -bump;
        return [.. At(factor, bump).Select((price, i) => (price - prices[i]) / bump)];
    }

    /// <summary>Prices bend over one deviation, or over the way to a bound if that is nearer.</summary>
    private double SpotBump()
    {
        var process = request.Process;
        var deviation = Math.Sqrt(process.Dynamics.Covariance[0][0].Evaluate(process.Slots) * expiry);
        var room = process.Slots[0] - process.LowerBound(0);
        var size = Math.Min(deviation > 0 ? deviation : 1e-2 * _factors.Size(RiskFactor.Spot), room > 0 ? room : double.PositiveInfinity);
        return Math.Max(SpotShare * size, 1e-9 * Math.Abs(process.Slots[0]));
    }

    /// <summary>From a parabola through three prices, all on one side at the edge of an input's range. Time only goes forward.</summary>
    private (double[] First, double[] Second) Differences(RiskFactor factor, double bump)
    {
        var (up, down) = (_factors.Allows(factor, bump), factor != RiskFactor.Time && _factors.Allows(factor, -bump));
        var a = up ? bump : -bump;
        var b = up && down ? -bump : 2 * a;
        var (atA, atB) = (At(factor, a), At(factor, b));
        var (first, second) = (new double[prices.Length], new double[prices.Length]);
        for (var i = 0; i < prices.Length; i++)
        {
            var (slopeA, slopeB) = ((atA[i] - prices[i]) / a, (atB[i] - prices[i]) / b);
            second[i] = 2 * (slopeB - slopeA) / (b - a);
            first[i] = slopeA - (second[i] * a / 2);
        }

        return (first, second);
    }

    private double[] At(RiskFactor factor, double amount) => reprice(_factors.Bumped(factor, amount));
}
