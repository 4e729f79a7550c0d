using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Valuations;

/// <summary>Derivatives by pricing again, for methods whose prices are smooth functions of their inputs.</summary>
/// <param name="request">Gives the inputs to move.</param>
/// <param name="expiry">Shared by the options.</param>
/// <param name="prices">Their discounted prices.</param>
/// <param name="reprice">The same for a moved process, with every setting frozen; NaN where it has none.</param>
internal sealed class Bumps(PricingRequest request, double expiry, double[] prices, Func<Process, double[]> reprice)
{
    /// <summary>Each bump as a share of its input's size.</summary>
    public double Share { get; init; } = 1e-4;

    /// <summary>Whether to spend two prices on each first derivative for a second-order error, or one.</summary>
    public bool Central { get; init; } = true;

    public static int Repricings(RiskFactors moves) => 2 * moves.Count;

    public void AddGreeks(Span<Valuation> valuations)
    {
        var moves = request.RiskFactors;
        var (delta, gamma) = Differences(RiskFactors.Spot, SpotBump());
        double[][] byMove = [delta, .. Enumerable.Range(1, moves.Count - 1).Select(By)];
        Span<double> derivatives = stackalloc double[moves.Count];
        for (var i = 0; i < valuations.Length; i++)
        {
            for (var move = 0; move < moves.Count; move++)
                derivatives[move] = byMove[move][i];
            valuations[i] = moves.WithGreeks(valuations[i], derivatives, gamma[i]);
        }
    }

    /// <summary>The derivative by any move but the spot's.</summary>
    public double[] By(int move)
    {
        var bump = Share * (move == RiskFactors.Time ? expiry : request.RiskFactors.Size(move));
        if (Central)
            return Differences(move, bump).First;
        bump = request.RiskFactors.Allows(move, bump) ? bump : -bump;
        var moved = At(move, bump);
        return [.. moved.Select((price, i) => (price - prices[i]) / bump)];
    }

    /// <summary>Prices bend over one deviation, or over the way to a bound if that is nearer.</summary>
    private double SpotBump()
    {
        var process = request.Process;
        var deviation = Math.Sqrt(process.Dynamics.Covariance[0][0].Evaluate(process.Slots) * expiry);
        var room = process.Slots[0] - process.LowerBound(0);
        var size = Math.Min(deviation > 0 ? deviation : 1e-2 * request.RiskFactors.Size(RiskFactors.Spot), room > 0 ? room : double.PositiveInfinity);
        return Math.Max(2e-3 * size, 1e-9 * Math.Abs(process.Slots[0]));
    }

    /// <summary>From a parabola through three prices, all on one side at the edge of an input's range. Time only goes forward.</summary>
    private (double[] First, double[] Second) Differences(int move, double bump)
    {
        var (up, down) = (request.RiskFactors.Allows(move, bump), move != RiskFactors.Time && request.RiskFactors.Allows(move, -bump));
        var a = up ? bump : -bump;
        var b = up && down ? -bump : 2 * a;
        var (atA, atB) = (At(move, a), At(move, b));
        var (first, second) = (new double[prices.Length], new double[prices.Length]);
        for (var i = 0; i < prices.Length; i++)
        {
            var (slopeA, slopeB) = ((atA[i] - prices[i]) / a, (atB[i] - prices[i]) / b);
            second[i] = 2 * (slopeB - slopeA) / (b - a);
            first[i] = slopeA - (second[i] * a / 2);
        }

        return (first, second);
    }

    private double[] At(int move, double amount) => reprice(request.RiskFactors.Moved(move, amount));
}
