using AeWeak.Engine.FiniteDifferences;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Pricing;

/// <summary>Barriers, early exercise and averages: settles what is known today, and leaves the rest of each option to its own grid.</summary>
/// <param name="request">The model and the market.</param>
/// <param name="tolerance">The tolerances.</param>
/// <param name="priceVanillas">Prices Europeans by the request's method.</param>
internal sealed class PathPricer(PricingRequest request, ErrorTolerance tolerance, Func<Option[], Valuation[]> priceVanillas)
{
    private static readonly MethodRun Known = new("adaptive");

    public Valuation[] Price(Option[] options) => [.. options.Cast<PathOption>().Select((option, i) => option switch
    {
        AsianOption asian => AsianPricer.Price(request, tolerance, asian, options.Length - i),
        BarrierOption barrier => PriceBarrier(barrier, options.Length - i),
        _ => PriceExercisable(option, options.Length - i),
    })];

    private static Greeks? Less(Greeks? whole, Greeks? part) => whole is null || part is null ? null : new(
        whole.Delta - part.Delta,
        whole.Gamma - part.Gamma,
        whole.MinimumVarianceDelta - part.MinimumVarianceDelta,
        whole.Theta - part.Theta,
        whole.Rho - part.Rho,
        whole.Vega - part.Vega,
        whole.Parameters.ToDictionary(pair => pair.Key, pair => pair.Value - part.Parameters[pair.Key]));

    private Valuation PriceBarrier(BarrierOption barrier, int optionsLeft)
    {
        if (barrier.EndsAsVanilla(request.Underlying) is { } isVanilla)
            return isVanilla ? priceVanillas([barrier.Vanilla])[0] : Certain(0, 0, 0);

        var ended = new GridPricer(request, tolerance).Price(barrier, optionsLeft);
        if (!barrier.KnocksIn)
            return ended;
        var whole = priceVanillas([barrier.Vanilla])[0];
        return new Valuation(Math.Max(whole.Price - ended.Price, 0), whole.ErrorEstimate + ended.ErrorEstimate, ended.Method, [.. whole.Warnings.Concat(ended.Warnings).DistinctBy(warning => warning.Code)])
        {
            Greeks = Less(whole.Greeks, ended.Greeks),
        };
    }

    private Valuation PriceExercisable(PathOption option, int optionsLeft)
    {
        var held = option.Expiry == 0 ? priceVanillas([option.Vanilla])[0] : new GridPricer(request, tolerance).Price(option, optionsLeft);
        var now = option.OnEvent(request.Underlying);

        // Extrapolation can leave a worthless wait a hair above exercising.
        if (option.Expiry == 0 || option.EventTimes?[0] > 0 || held.Price > now + Math.Min(held.ErrorEstimate!.Value / 2, 1e-6 * Math.Abs(now)))
            return held;
        return Certain(now, held.ErrorEstimate.Value + Math.Max(held.Price - now, 0), option.Vanilla.Sign) with { Method = held.Method, Warnings = [.. held.Warnings.Where(warning => warning.Code != "greekUndefined")] };
    }

    /// <summary>A payment today, which moves with the underlying alone.</summary>
    private Valuation Certain(double price, double error, double slope)
    {
        var valuation = new Valuation(price, error, Known, []);
        if (!request.WantsGreeks)
            return valuation;
        var derivatives = new double[request.RiskFactors.Count];
        derivatives[request.RiskFactors.OfState(request.Process.UnderlyingState)] = slope;
        return request.RiskFactors.WithGreeks(valuation, derivatives, 0);
    }
}
