using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.Analytic;

/// <summary>An undiscounted price and its derivatives, NaN where there is none.</summary>
/// <param name="Value">The expected payoff.</param>
/// <param name="Delta">By the forward.</param>
/// <param name="Gamma">By the forward twice.</param>
/// <param name="ByStrike">By the strike.</param>
/// <param name="ByDeviation">By the volatility times the root of the time.</param>
internal readonly record struct ForwardValue(double Value, double Delta, double Gamma, double ByStrike, double ByDeviation)
{
    /// <summary>For an underlying that is sure to end on the forward's side of the strike.</summary>
    /// <param name="terms">The option.</param>
    /// <param name="noise">The diffusion at the forward for a unit volatility.</param>
    public static ForwardValue Certain(ForwardTerms terms, double noise)
    {
        if (terms.Forward == terms.Strike)
        {
            var byDeviation = terms.IsDigital && noise > 0 ? double.NaN : noise * Elementary.NormalDensity(0);
            return new(terms.Intrinsic, double.NaN, double.NaN, double.NaN, byDeviation);
        }

        var slope = terms.IsDigital || terms.Intrinsic == 0 ? 0 : terms.Sign;
        return new(terms.Intrinsic, slope, 0, -slope, 0);
    }
}

/// <summary>An option as a formula sees it, with any shift added to the forward and the strike.</summary>
/// <param name="Forward">The underlying's mean at expiry.</param>
/// <param name="Strike">In the same units.</param>
/// <param name="Sign">1 for a call and −1 for a put.</param>
/// <param name="IsDigital">Whether it pays 1.</param>
internal readonly record struct ForwardTerms(double Forward, double Strike, double Sign, bool IsDigital)
{
    /// <summary>The payoff at the forward.</summary>
    public double Intrinsic => !IsDigital ? Math.Max(Sign * (Forward - Strike), 0) : Forward > Strike == Sign > 0 ? 1 : 0;

    /// <summary>The call or the put, whichever has no intrinsic value: its price keeps its digits in the wings.</summary>
    public ForwardTerms OutOfTheMoney => this with { Sign = Forward > Strike ? -1 : 1 };

    public static ForwardTerms Of(Vanilla vanilla, double forward, double shift = 0) =>
        new(forward + shift, vanilla.Strike + shift, vanilla.Sign, vanilla.IsDigital);
}
