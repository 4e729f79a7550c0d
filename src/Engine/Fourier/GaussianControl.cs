using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.Fourier;

/// <summary>
/// A Gaussian X with the model's forward. Its prices are Black's or Bachelier's, and taking its transform from the model's removes the
/// payoff's poles (Andersen and Piterbarg, Interest Rate Modeling, 2010).
/// </summary>
internal readonly record struct GaussianControl(bool IsExponential, double Location, double Deviation)
{
    public double Forward => IsExponential ? Math.Exp(Location) : Location;

    /// <summary>How far the location is above the strike's X.</summary>
    public double Moneyness(Vanilla vanilla) => Location - (IsExponential ? Math.Log(Math.Max(vanilla.Strike, 0)) : vanilla.Strike);

    /// <summary>What multiplies the Fourier integral in a vanilla's value (Lewis, 2001). Zero for a strike that is always passed.</summary>
    public double Multiplier(Vanilla vanilla)
    {
        var sign = vanilla.IsDigital ? -vanilla.Sign : 1;
        if (!IsExponential)
            return sign / Math.PI;
        var strike = vanilla.Strike;
        var power = vanilla.IsEuropean ? strike : vanilla.IsDigital ? 1 : 1 / strike;
        return strike > 0 ? sign * power * Math.Sqrt(Forward / strike) / Math.PI : 0;
    }

    /// <summary>The undiscounted value, and for a European or a digital its first two derivatives by the location.</summary>
    public (double Value, double First, double Second) Of(Vanilla vanilla)
    {
        var (sign, strike) = (vanilla.Sign, vanilla.Strike);
        var distance = (Moneyness(vanilla) / Deviation) - (IsExponential ? Deviation / 2 : 0);
        var (exercise, density) = (Elementary.NormalBelow(sign * distance), Elementary.NormalDensity(distance) / Deviation);
        if (vanilla.IsDigital)
            return (exercise, sign * density, -sign * Elementary.Times(density, distance) / Deviation);
        if (!vanilla.IsEuropean)
            return (IsExponential ? Elementary.Times(density, 1 / strike) : density, 0, 0);
        if (!IsExponential)
            return (Deviation * ((sign * distance * exercise) + (Deviation * density)), sign * exercise, density);
        var asset = sign * Forward * Elementary.NormalBelow(sign * (distance + Deviation));
        return (asset - (sign * strike * exercise), asset, asset + (strike * density));
    }
}
