using System.Numerics;
using System.Numerics.Tensors;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Tests.Pricing.References;

/// <summary>
/// Puts under SABR with β = 1 on a forward of 1, by conditioning on the volatility's path: log S is then normal, with the mean
/// ρ (σ(T) − α) / ν − I / 2 and the variance (1 − ρ²) I, where I = ∫ σ² dt. The volatility takes exact Gaussian steps on a lattice, I is
/// summed by the trapezoid rule, and three counts of steps are extrapolated. It shares no equation and no code with the engine.
/// </summary>
internal sealed class LognormalSabr
{
    private const int PanelNodes = 12, KernelHalf = 14;

    /// <summary>In deviations: the lattice's spacing for one step, and its half-width for the whole time.</summary>
    private const double Spacing = 0.55, HalfWidth = 7;

    private readonly double _alpha, _nu, _rho, _expiry;
    private readonly List<(double U, double Weight, Complex Value, double Error)> _nodes = [];

    /// <summary>For strikes whose logarithms are within a distance of zero.</summary>
    public LognormalSabr(double alpha, double nu, double rho, double expiry, double distance)
    {
        (_alpha, _nu, _rho, _expiry) = (alpha, nu, rho, expiry);
        var (rule, deviation) = (new GaussLegendreRule(0, 1, PanelNodes), alpha * Math.Sqrt(expiry));
        var widest = 10 / Math.Max(distance, 2 * deviation);
        for (double from = 0, width = 0.4; from == 0 || _nodes[^1].Value.Magnitude > 1e-9; from += width, width = Math.Min(1.5 * from, widest))
        {
            foreach (var (x, weight) in rule.Abscissas.Zip(rule.Weights))
            {
                var u = from + (width * x);
                Complex coarse = Transform(u, 20), middle = Transform(u, 40), fine = Transform(u, 80);
                Complex before = ((4 * middle) - coarse) / 3, after = ((4 * fine) - middle) / 3;
                _nodes.Add((u, width * weight, after + ((after - before) / 15), (after - before).Magnitude / 15));
            }
        }
    }

    /// <summary>By Lewis's formula for the mean of min(S, K).</summary>
    public (double Value, double Error) Put(double strike, bool isDigital)
    {
        double integral = 0, error = 1e-9;
        foreach (var (u, weight, value, uncertainty) in _nodes)
        {
            var lambda = new Complex(0.5, u);
            var kernel = weight / Math.PI * Complex.Pow(strike, -lambda) * (isDigital ? 1 / lambda : strike / (lambda * (1 - lambda)));
            (integral, error) = (integral + (kernel * value).Real, error + (kernel.Magnitude * uncertainty));
        }

        return ((isDigital ? 1 : strike) - integral, error);
    }

    private Complex Transform(double u, int steps)
    {
        var (lambda, length) = (new Complex(0.5, u), _expiry / steps);
        var (deviation, half) = (_nu * Math.Sqrt(length), (int)((HalfWidth + (_nu * Math.Sqrt(_expiry))) * Math.Sqrt(steps) / Spacing));
        var rate = ((lambda * lambda * (1 - (_rho * _rho))) - lambda) / 2 * length;
        var (count, spacing) = ((2 * half) + 1, Spacing * deviation);
        double[] kernel = [.. Enumerable.Range(-KernelHalf, (2 * KernelHalf) + 1).Select(k => Math.Exp(-Math.Pow((k * Spacing) + (deviation / 2), 2) / 2))];
        TensorPrimitives.Divide(kernel, kernel.Sum(), kernel);

        // Real and imaginary parts alternate.
        double[] values = new double[2 * (count + (2 * KernelHalf))], next = new double[2 * count];
        var decay = new Complex[count];
        for (var i = 0; i < count; i++)
        {
            var sigma = _alpha * Math.Exp((i - half) * spacing);
            decay[i] = Complex.Exp(rate * sigma * sigma);
            Store(i, Complex.Exp((lambda * _rho * (sigma - _alpha) / _nu) + (rate * sigma * sigma / 2)));
        }

        for (var step = 0; step < steps; step++)
        {
            Array.Clear(next);
            for (var k = 0; k < kernel.Length; k++)
                TensorPrimitives.MultiplyAdd(values.AsSpan(2 * k, next.Length), kernel[k], next, next);
            for (var i = 0; i < count; i++)
                Store(i, decay[i] * new Complex(next[2 * i], next[(2 * i) + 1]));
        }

        return new Complex(next[2 * half], next[(2 * half) + 1]) * Complex.Exp(rate * _alpha * _alpha / 2);

        // Tiny numbers are slow.
        void Store(int i, Complex value) =>
            (values[2 * (i + KernelHalf)], values[(2 * (i + KernelHalf)) + 1]) =
            Math.Abs(value.Real) + Math.Abs(value.Imaginary) > 1e-100 ? (value.Real, value.Imaginary) : (0, 0);
    }
}
