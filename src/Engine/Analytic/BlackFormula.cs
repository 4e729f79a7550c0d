using MathNet.Numerics;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Black's (1976) formula and its inverse. A deviation is σ√T. With a = |ln(F/K)| / deviation, t = deviation / 2 and R Mills's
/// ratio, the time value is min(F, K) φ(a − t) [R(a − t) − R(a + t)], whose logarithm never underflows.
/// </summary>
internal static class BlackFormula
{
    public static ForwardValue Evaluate(ForwardTerms terms, double deviation)
    {
        var (forward, strike, sign, isDigital) = terms;
        var moneyness = forward > 0 && strike > 0 ? LogRatio(forward, strike) / deviation : double.NaN;
        if (!double.IsFinite(moneyness))
            return ForwardValue.Certain(terms, forward);

        var (d1, d2) = (moneyness + (deviation / 2), moneyness - (deviation / 2));
        if (isDigital)
        {
            var slope = sign * NormalDensity(d2) / deviation;
            return new(NormalBelow(sign * d2), slope / forward, -slope / forward * d1 / deviation / forward, -slope / strike, -slope * d1);
        }

        var density = NormalDensity(d1);
        var value = terms.Intrinsic + TimeValue(forward, strike, deviation);
        return new(value, sign * NormalBelow(sign * d1), density / forward / deviation, -sign * NormalBelow(sign * d2), forward * density);
    }

    /// <summary>The undiscounted price less the intrinsic value, for a positive forward and strike.</summary>
    public static double TimeValue(double forward, double strike, double deviation)
    {
        var (a, t) = (Math.Abs(LogRatio(forward, strike)) / deviation, deviation / 2);
        if (!(a - t < 40))
            return 0;
        var density = NormalDensity(a - t);
        return Math.Min(forward, strike) * (t - a > 1 ? 1 - (density * MillsSum(a, t)) : density * MillsDifference(a, t));
    }

    /// <summary>
    /// For a time value above 0 and below min(F, K). Both it and its gap to that ceiling have concave logarithms in the
    /// deviation, so Newton's method closes in from one side, given a start on that side.
    /// </summary>
    public static double ImpliedDeviation(double forward, double strike, double timeValue)
    {
        var (distance, ceiling) = (Math.Abs(LogRatio(forward, strike)), Math.Min(forward, strike));
        var nearCeiling = timeValue > ceiling / 2;
        var target = nearCeiling ? ceiling - timeValue : timeValue;
        var depth = Math.Sqrt(distance - (2 * LogRatio(target, ceiling)));
        var deviation = nearCeiling ? 2 * depth : Math.Max(Constants.Sqrt2Pi * target / ceiling, distance / depth);
        for (var iteration = 0; iteration < Newton.MostIterations && deviation > Newton.LeastDeviation; iteration++)
        {
            var (a, t) = (distance / deviation, deviation / 2);
            var mills = nearCeiling ? MillsSum(a, t) : MillsDifference(a, t);
            var excess = LogRatio(ceiling * mills * Constants.InvSqrt2Pi, target) - ((a - t) * (a - t) / 2);
            var step = (nearCeiling ? excess : -excess) * mills;
            if (!double.IsFinite(step))
                break;
            deviation += step;
            if (Newton.HasSettled(step, deviation))
                break;
        }

        return deviation;
    }

    private static double MillsSum(double a, double t) => MillsRatio(t - a) + MillsRatio(t + a);

    /// <summary>Where the two ratios would cancel, their Taylor series in t: R's derivatives follow by recurrence.</summary>
    private static double MillsDifference(double a, double t)
    {
        if (t > 0.5 || a * t > 1)
            return MillsRatio(a - t) - MillsRatio(a + t);
        var even = MillsRatio(a);
        var odd = t * (1 - (a * even));
        var sum = odd;
        for (var n = 2; n < 40 && Math.Abs(odd) > 1e-17 * sum; n += 2)
        {
            even = t * ((t * even) - (a * odd)) / n;
            odd = t * ((t * odd) - (a * even)) / (n + 1);
            sum += odd;
        }

        return 2 * sum;
    }
}
