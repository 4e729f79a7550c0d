using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Tests.Pricing.References;

/// <summary>SABR's exact time values as integrals of the hyperbolic plane's heat kernel (Antonov, Konikov and Spector, Modern SABR Analytics).</summary>
internal static class HeatKernelSabr
{
    private static readonly GaussLegendreRule Rule = new(0, 1, 32);

    /// <summary>With β = 0 and no bound.</summary>
    public static double Normal(double alpha, double nu, double rho, double expiry, double forward, double strike)
    {
        var (time, k) = (nu * nu * expiry, ((strike - forward) * nu / alpha) + rho);
        var from = Math.Acosh(Math.Max((Math.Sqrt((k * k) + 1 - (rho * rho)) - (rho * k)) / (1 - (rho * rho)), 1));
        return alpha / nu / Math.PI * Integrate(from, from + Far(time), s =>
            Kernel(time, s) * Math.Sqrt(Math.Max(1 - Math.Pow((k - (rho * Math.Cosh(s))) / Math.Sinh(s), 2), 0)));
    }

    /// <summary>With ρ = 0, absorbed at zero.</summary>
    public static double Uncorrelated(double alpha, double beta, double nu, double expiry, double forward, double strike)
    {
        var (time, eta) = (nu * nu * expiry, 0.5 / (1 - beta));
        var (q, today) = (2 * eta * Math.Pow(strike, 1 - beta), 2 * eta * Math.Pow(forward, 1 - beta));
        var (low, high) = (nu * Math.Abs(q - today) / alpha, nu * (q + today) / alpha);
        var (from, to) = (Math.Asinh(low), Math.Asinh(high));
        var inner = Integrate(from, Math.Min(to, from + Far(time)), s => Math.Sin(2 * eta * Math.Atan(Ratio(s))) * Kernel(time, s) / Math.Sinh(s));
        var outer = Integrate(to, to + Far(time), s => Math.Exp(-2 * eta * Math.Atanh(1 / Ratio(s))) * Kernel(time, s) / Math.Sinh(s));
        return 2 / Math.PI * Math.Sqrt(forward * strike) * (inner + (Math.Sin(eta * Math.PI) * outer));

        double Ratio(double s) => Math.Sqrt(Math.Abs((Math.Pow(Math.Sinh(s), 2) - (low * low)) / (Math.Pow(Math.Sinh(s), 2) - (high * high))));
    }

    private static double Far(double time) => (8 * Math.Sqrt(time)) + time;

    private static double Kernel(double time, double s)
    {
        var (far, sum) = (Far(time), 0.0);
        for (var i = 0; i < Rule.Order; i++)
        {
            var x = Rule.GetAbscissa(i);
            var u = s + (far * x * x);
            sum += Rule.GetWeight(i) * 2 * far * x * u * Math.Sqrt(2 * Math.Sinh((u + s) / 2) * Math.Sinh(far * x * x / 2)) * Math.Exp(-u * u / (2 * time));
        }

        return 2 * Math.Exp(-time / 8) / (time * Math.Sqrt(Math.PI * time)) * sum;
    }

    /// <summary>By the tanh-sinh rule, since each integrand has a root's singularity at an end.</summary>
    private static double Integrate(double from, double to, Func<double, double> integrand) => Enumerable.Range(-100, 201).Sum(i =>
    {
        var inner = Math.PI / 2 * Math.Sinh(0.03 * i);
        var value = integrand(from + ((to - from) / (1 + Math.Exp(-2 * inner))));
        return double.IsFinite(value) ? 0.03 * value * (to - from) * Math.PI / 4 * Math.Cosh(0.03 * i) / Math.Pow(Math.Cosh(inner), 2) : 0;
    });
}
