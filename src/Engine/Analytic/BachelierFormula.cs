using MathNet.Numerics;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Bachelier's (1900) formula and its inverse. A deviation is the standard deviation at expiry. With a = |F − K| / deviation
/// and R Mills's ratio, the time value is deviation · φ(a) [1 − a R(a)].
/// </summary>
internal static class BachelierFormula
{
    public static ForwardValue Evaluate(ForwardTerms terms, double deviation)
    {
        var (forward, strike, sign, isDigital) = terms;
        var d = (forward - strike) / deviation;
        if (!double.IsFinite(d))
            return ForwardValue.Certain(terms, 1);

        var (density, chance) = (NormalDensity(d), NormalBelow(sign * d));
        var slope = sign * density / deviation;
        return isDigital
            ? new(chance, slope, -slope * d / deviation, -slope, -slope * d)
            : new(terms.Intrinsic + TimeValue(forward, strike, deviation), sign * chance, density / deviation, -sign * chance, density);
    }

    /// <summary>The undiscounted price less the intrinsic value.</summary>
    public static double TimeValue(double forward, double strike, double deviation)
    {
        var a = Math.Abs(forward - strike) / deviation;
        return a < 40 ? deviation * Excess(a) * NormalDensity(a) : 0;
    }

    /// <summary>For a positive time value. Its logarithm is concave in the deviation, so Newton's method converges from a start below.</summary>
    public static double ImpliedDeviation(double forward, double strike, double timeValue)
    {
        var distance = Math.Abs(forward - strike);
        var deviation = timeValue < distance * Excess(1) * NormalDensity(1)
            ? distance / Math.Sqrt(2 * LogRatio(distance, timeValue))
            : Math.Max(distance, Constants.Sqrt2Pi * timeValue);
        for (var iteration = 0; iteration < Newton.MostIterations && deviation > Newton.LeastDeviation; iteration++)
        {
            var a = distance / deviation;
            var scale = deviation * Excess(a);
            var step = scale * ((a * a / 2) - LogRatio(scale * Constants.InvSqrt2Pi, timeValue));
            deviation += step;
            if (Newton.HasSettled(step, deviation))
                break;
        }

        return deviation;
    }

    private static double Excess(double a) => 1 - (a * MillsRatio(a));
}
