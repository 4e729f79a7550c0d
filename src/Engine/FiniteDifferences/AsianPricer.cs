using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>Settles an Asian whose fixings are all known, and gives the grid no more of another than the time up to its last fixing.</summary>
internal static class AsianPricer
{
    public static Valuation Price(PricingRequest request, ErrorTolerance tolerance, AsianOption option, int optionsLeft)
    {
        if (option.FixingTimes is not [.., > 0 and var last])
            return KnownOutcome.Price(request, [option], new MethodRun("adaptive"), errorEstimate: 0)[0];

        var early = new GridPricer(request, tolerance).Price(option.PaidAtLastFixing(), optionsLeft);
        var discount = request.Process.Discount(option.Expiry) / request.Process.Discount(last);
        return early with
        {
            Price = discount * early.Price,
            ErrorEstimate = discount * early.ErrorEstimate,
            Greeks = early.Greeks is not { } greeks ? null : new Greeks(
                Scaled(greeks.Delta),
                Scaled(greeks.Gamma),
                Scaled(greeks.MinimumVarianceDelta),
                Scaled(greeks.Theta + ((request.Process.ZeroRate(option.Expiry) - request.Process.ZeroRate(last)) * early.Price)),
                Scaled(greeks.Rho - ((option.Expiry - last) * early.Price)),
                Scaled(greeks.Vega),
                greeks.Parameters.ToDictionary(pair => pair.Key, pair => Scaled(pair.Value))),
        };

        // A price that was floored at zero has no slope.
        double? Scaled(double? greek) => greek is null || early.Price > 0 ? discount * greek : 0;
    }
}
