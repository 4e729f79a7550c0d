using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Schroder's (1989) formula for dF = σ F^β dW, absorbed at zero. A deviation is σ√T. With ν = 1 / (2 − 2β), a level L
/// maps to 2 (ν L^(1 − β) / deviation)², in which the law is a <see cref="NoncentralGamma"/>.
/// </summary>
internal static class CevFormula
{
    public static ForwardValue Evaluate(ForwardTerms terms, double deviation, double beta)
    {
        if (beta == 1)
            return BlackFormula.Evaluate(terms, deviation);

        var (forward, strike, sign, isDigital) = terms;
        var shape = 0.5 / (1 - beta);
        var (forwardPower, strikePower) = (Math.Pow(forward, 1 - beta), Math.Pow(strike, 1 - beta));
        var (x, y) = (Mapped(forwardPower), Mapped(strikePower));
        if (strike < 0 || (forward == 0 && strike == 0) || !(x + y < 1e300))
            return ForwardValue.Certain(terms, forward > 0 ? forward / forwardPower : 0);

        var logGap = LogRatio(strike, forward) / shape;
        var gap = Math.Abs(logGap) < 1 ? x * logGap * ExpSlope(logGap) : y - x;
        var survival = NoncentralGamma.At(shape, y, x, -gap);
        var chance = survival.Tail(-sign);
        var (xSlope, ySlope) = (MappedSlope(forward, x), MappedSlope(strike, y));
        if (strike == 0 && !isDigital)
            return ForwardValue.Certain(terms, 0) with { ByStrike = -sign * chance };
        if (strike == 0)
        {
            var delta = sign * survival.Density * xSlope;
            return WithVega(chance, delta, -delta * xSlope, -sign * Times(survival.NextDensity, ySlope));
        }

        var share = NoncentralGamma.At(shape, x, y, gap);
        if (isDigital)
        {
            var gamma = sign * Times(share.DensityByMean * ySlope, xSlope);
            return WithVega(chance, sign * share.Density * ySlope, gamma, -sign * survival.NextDensity * ySlope);
        }

        var side = terms.OutOfTheMoney.Sign;
        var timeValue = (forward * share.NextDensity) + (side * ((forward * share.Tail(side)) - (strike * survival.Tail(-side))));
        return WithVega(terms.Intrinsic + Math.Max(timeValue, 0), sign * share.Tail(sign), Times(share.NextDensity, xSlope), -sign * chance);

        double Mapped(double power) => 2 * (shape * power / deviation) * (shape * power / deviation);

        double MappedSlope(double level, double mapped) =>
            level > 0 ? mapped / shape / level : 2 * shape * Math.Pow(0, 1 - (2 * beta)) / deviation / deviation;

        // The pricing equation turns gamma into vega.
        ForwardValue WithVega(double value, double delta, double gamma, double byStrike) =>
            new(value, delta, gamma, byStrike, forward > 0 ? gamma * (forward / forwardPower) * deviation * (forward / forwardPower) : 0);
    }

    /// <summary>
    /// The derivative by β at a fixed deviation. Most of it is the change in today's lognormal volatility, which vega
    /// gives; the small, smooth rest is a difference at a fixed lognormal volatility.
    /// </summary>
    public static double ByBeta(ForwardTerms terms, double deviation, double beta, double byDeviation)
    {
        if (terms.Forward == 0 || deviation == 0)
            return 0;
        var wing = terms.OutOfTheMoney;
        var lognormal = deviation * Math.Pow(terms.Forward, beta - 1);
        var bump = 1e-4 * Math.Max(1 - beta, Math.Clamp(1 / (lognormal * lognormal), 1e-6, 1));
        var inward = beta < 0.5 ? bump : -bump;
        var slope = beta >= bump && beta + bump <= 1
            ? (At(bump) - At(-bump)) / (2 * bump)
            : ((4 * At(inward)) - At(2 * inward) - (3 * At(0))) / (2 * inward);
        return (terms.IsDigital ? terms.Sign * wing.Sign * slope : slope) + (byDeviation * deviation * Math.Log(terms.Forward));

        double At(double change) => Evaluate(wing, deviation * Math.Pow(terms.Forward, -change), beta + change).Value;
    }
}
