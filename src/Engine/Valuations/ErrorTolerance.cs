using AeWeak.Engine.Analytic;
using AeWeak.Engine.Products;

namespace AeWeak.Engine.Valuations;

/// <summary>The error that a request allows each discounted price, which may depend on the price.</summary>
internal sealed class ErrorTolerance(PricingRequest request, MethodWithTolerance method)
{
    public const double DefaultShare = 1e-5;

    /// <summary>Rounding makes a finer aim futile.</summary>
    private const double LeastShare = 1e-12;

    /// <summary>Whether the caller has chosen each option's accuracy, that of its Greeks too.</summary>
    public bool IsPerOption => method.Tolerances is not null;

    public double For(Option option, double price) => option switch
    {
        _ when method.Tolerances?.TryGetValue(option, out var own) == true => own,
        European european when method.VolatilityTolerance is { } change => ImpliedVolatilities.PriceChange(european, request.Market, request.Underlying, price, change),
        DensityClaim density => (method.Tolerance ?? DefaultShare) / density.Unit,
        _ => method.Tolerance ?? (DefaultShare * request.Scales.Of(option)),
    };

    /// <summary>What a solver works toward. Before there is a price, it assumes a typical one.</summary>
    public double Target(Option option, double? price = null) => Math.Max(
        price is null && option is European && method.VolatilityTolerance is { } change ? change * request.Scales.Deviation(option.Expiry) : For(option, price ?? 0),
        option is DensityClaim ? 0 : LeastShare * request.Scales.Of(option));

    public Valuation Checked(Option option, Valuation valuation) => For(option, valuation.Price) is var allowed && valuation.ErrorEstimate > allowed
        && !valuation.Warnings.Any(warning => warning.Code == "toleranceNotMet")
        ? valuation.Warned("toleranceNotMet", $"The error may be {valuation.ErrorEstimate:G2}, and {allowed:G2} was asked for. This is the best that rounding and the work limit allow.")
        : valuation;
}
