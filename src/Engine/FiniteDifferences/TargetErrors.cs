using AeWeak.Engine.Products;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>The error that a grid works toward in an undiscounted value.</summary>
internal sealed class TargetErrors(PricingRequest request, ErrorTolerance tolerance)
{
    /// <summary>Greeks need about this accuracy, as a share of the underlying's deviation, to be right to 0.1%. A loose tolerance loosens it in proportion.</summary>
    private const double AccuracyForGreeks = 3e-5;

    /// <summary>The size of an option's time value, or of a digital's or a density's counterpart.</summary>
    public double Unit(Option option)
    {
        var scale = request.Scales.Of(option);
        var deviation = request.Scales.Deviation(option.Expiry) is > 0 and var known ? Math.Min(known, scale) : scale;
        return option switch { Digital => 2, DensityClaim density => 1 / density.Unit, _ => deviation };
    }

    public double For(Option option, double? value)
    {
        var discount = request.Process.Discount(option.Expiry);

        // A knock-in leaves half of its tolerance to its European.
        var aim = tolerance.Target(option, value * discount) / discount / (option is BarrierOption { KnocksIn: true } ? 2 : 1);
        var forGreeks = AccuracyForGreeks * Unit(option);
        return request.WantsGreeks && !tolerance.IsPerOption ? Math.Min(aim, forGreeks * Math.Max(1, aim / (ErrorTolerance.DefaultShare * request.Scales.Of(option)))) : aim;
    }
}
