using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>A choice that may be made today, which is decided exactly and not on the grid.</summary>
internal static class TodaysChoice
{
    /// <summary>Of the payment. Extrapolation can leave a worthless wait better than exercising by up to this much.</summary>
    private const double Indifference = 1e-6;

    /// <summary>What it pays, and 1 for the holder's or −1 for the issuer's; null if there is none.</summary>
    public static (Affine Payment, int Sign)? Of(Contract contract) =>
        contract.EarlierEvents is [.., { Choice: { } side } choice] && choice.Times.CountAt(0) > 0
            ? (EndingEvent.PaymentOf(choice)!.Value, side == Side.Holder ? 1 : -1)
            : null;

    /// <summary>Given the valuation of waiting.</summary>
    public static Valuation Decide(PricingRequest request, Contract contract, Valuation waiting)
    {
        if (Of(contract) is not var (payment, sign))
            return waiting;
        var (now, error) = (payment.At(request.Underlying), waiting.ErrorEstimate!.Value);
        var gainOfWaiting = sign * (waiting.Price - now);
        if (gainOfWaiting > Math.Min(error / 2, Indifference * Math.Abs(now)))
            return waiting;

        // A payment today moves with the underlying alone.
        var factors = request.WantsGreeks ? request.RiskFactors : null;
        var risk = factors is null ? null : new Risk(factors) { [factors.OfState(request.Process.UnderlyingState)] = payment.Slope };
        return waiting.With(new Estimate(now, error + Math.Max(gainOfWaiting, 0), risk));
    }
}
