using System.Numerics;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Tests.Fourier.Sweep;

/// <summary>Prices from the Riccati equations of affine and linear-quadratic models. It shares no code with the engine.</summary>
internal static class Riccati
{
    /// <summary>From zero, by the classical Runge–Kutta method, with steps that resolve a rate.</summary>
    public static Complex[] Solve(Action<Complex[], Complex[]> slope, Complex[] start, double length, double rate)
    {
        var (y, steps) = ((Complex[])start.Clone(), 24 + (int)(3 * rate * length));
        Complex[] stage = new Complex[y.Length], sum = new Complex[y.Length], k = new Complex[y.Length];
        double[] places = [0, 0.5, 0.5, 1], weights = [1 / 6.0, 1 / 3.0, 1 / 3.0, 1 / 6.0];
        for (var step = 0; step < steps; step++)
        {
            y.CopyTo(sum, 0);
            for (var j = 0; j < 4; j++)
            {
                for (var i = 0; i < y.Length; i++)
                    stage[i] = y[i] + (places[j] * length / steps * k[i]);
                slope(stage, k);
                for (var i = 0; i < y.Length; i++)
                    sum[i] += weights[j] * length / steps * k[i];
            }

            sum.CopyTo(y, 0);
        }

        return y;
    }

    /// <summary>The undiscounted call and the chance of ending above the strike, by Lewis's integral of E (S / spot)^λ.</summary>
    public static (double Call, double Above) Law(Func<Complex, Complex> transform, double spot, double strike, double deviation)
    {
        var (moneyness, call, above, last) = (Math.Log(spot / strike), 0.0, 0.0, 1.0);
        for (double from = 0, width = 0.5; last > 1e-10; from += width, width = Math.Min(2 * width, 4 / (Math.Abs(moneyness) + deviation)))
        {
            var rule = new GaussLegendreRule(from, from + width, 12);
            foreach (var (u, weight) in rule.Abscissas.Zip(rule.Weights))
            {
                var lambda = new Complex(0.5, u);
                var term = transform(lambda) * Complex.Exp(lambda * moneyness) / Math.PI;
                (call, above) = (call + (weight * (term / (lambda * (lambda - 1))).Real), above + (weight * (term / lambda).Real));
                last = term.Magnitude;
            }
        }

        return ((spot * transform(1).Real) + (strike * call), above);
    }
}
