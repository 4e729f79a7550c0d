using System.Numerics;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// The logarithm of E[(S / F)^(½ + iu)] in Heston's model, κθ A + v0 B. The form has no division by ξ, so it holds at
/// ξ = 0, and its logarithm stays on the principal branch (Albrecher, Mayer, Schoutens and Tistaert, 2007).
/// </summary>
internal readonly struct HestonTransform(double v0, double kappa, double theta, double xi, double rho, double expiry)
{
    public const int Parameters = 5;

    /// <summary>At κ = ξ = 0 the form is 0 / 0, and a κ too small to change any digit gives its limit.</summary>
    private readonly double _kappa = Math.Max(kappa, 1e-100);

    /// <param name="u">The frequency.</param>
    /// <param name="gradient">Unless empty, receives the derivatives by v0, κ, θ, ξ and ρ.</param>
    public Complex Log(double u, Span<Complex> gradient)
    {
        var (power, s) = (new Complex(0.5, u), (u * u) + 0.25);
        var (level, free) = (_kappa - (rho * xi / 2), (1 - rho) * (1 + rho));
        var b = _kappa - (rho * xi * power);

        // This is b² + ξ² s, expanded because the terms in u² cancel at ρ = ±1.
        var d = Complex.Sqrt(new Complex((level * level) + (xi * xi * (0.25 + (free * u * u))), -2 * level * rho * xi * u));
        var (slope, remainder) = Decay(d * expiry);
        var (span, overSum) = (expiry * slope, 1 / (b + d));
        var difference = -xi * xi * s * overSum;
        var y = difference * span / 2;
        var (logRemainder, overRise) = (LogRemainder(y), 1 / (1 + y));
        var ofVariance = -s / 2 * span * overRise;
        var ofLevel = -s * overSum * ((d * expiry * expiry * remainder) + (span * y * logRemainder));
        var pull = _kappa * theta;
        if (!gradient.IsEmpty)
        {
            var (overD, spanByD, variance, xiSquared) = (1 / d, expiry * expiry * (remainder - slope), v0, xi * xi);
            gradient[0] = ofVariance;
            gradient[1] = (theta * ofLevel) + Change(1, b, 0);
            gradient[2] = kappa * ofLevel;
            var halfSquareByXi = new Complex((xi * (0.25 + (free * u * u))) - (level * rho / 2), rho * u * ((rho * xi) - _kappa));
            gradient[3] = Change(-rho * power, halfSquareByXi, 2 * xi);
            gradient[4] = Change(-xi * power, -xi * power * b, 0);

            // The chain rule, from the changes in b, d² / 2 and ξ².
            Complex Change(Complex ofB, Complex ofHalfSquare, double ofXiSquared)
            {
                var ofD = ofHalfSquare * overD;
                var (ofSum, ofSpan) = (ofB + ofD, spanByD * ofD);
                var ofY = ((difference * ofSpan) + (span * s * overSum * ((xiSquared * overSum * ofSum) - ofXiSquared))) / 2;
                var inLevel = (s * ((ofSpan * (1 - (y * logRemainder))) + (span * (logRemainder - overRise) * ofY))) - (ofLevel * ofSum);
                return (pull * overSum * inLevel) - (variance * overRise * ((s / 2 * ofSpan) + (ofVariance * ofY)));
            }
        }

        return (pull * ofLevel) + (v0 * ofVariance);
    }

    /// <summary>(1 − e^−z) / z and (e^−z − 1 + z) / z².</summary>
    private static (Complex Slope, Complex Remainder) Decay(Complex z)
    {
        if (SquaredSize(z) > 0.25)
        {
            var inverse = 1 / z;
            var slope = (z.Real > 40 ? 1 : 1 - Complex.Exp(-z)) * inverse;
            return (slope, (1 - slope) * inverse);
        }

        Complex term = 0.5, sum = term;
        for (var n = 3; SquaredSize(term) > 1e-34; n++)
            sum += term *= z * (-1.0 / n);
        return (1 - (z * sum), sum);
    }

    /// <summary>(y − ln(1 + y)) / y², near zero from ln(1 + y) = 2 artanh(y / (2 + y)).</summary>
    private static Complex LogRemainder(Complex y)
    {
        if (SquaredSize(y) > 0.25)
            return (y - Complex.Log(1 + y)) / (y * y);
        var inverse = 1 / (2 + y);
        var t = y * inverse;
        Complex square = t * t, power = t, sum = 0;
        for (var n = 3; SquaredSize(power) > 1e-33; n += 2, power *= square)
            sum += power * (1.0 / n);
        return inverse * (1 - (2 * inverse * sum));
    }

    private static double SquaredSize(Complex z) => (z.Real * z.Real) + (z.Imaginary * z.Imaginary);
}
