using AeWeak.Engine.Analytic;
using AeWeak.Engine.Numerics;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Fourier;

/// <summary>
/// Some complex functions on a stretch of frequencies, as Legendre series. Like <see cref="FilonPanel"/> it integrates them against a wave
/// exactly, so no strike needs more nodes than another. It is shorter, because here each node is dear.
/// </summary>
internal sealed class FrequencyPanel
{
    public const int Nodes = 12, Vectors = Nodes / Quads.Width;

    private static readonly GaussLegendreRule Rule = new(-1, 1, Nodes);
    private static readonly double[] Abscissas = Rule.Abscissas, Weights = Rule.Weights, Projection = FilonPanel.Project(Rule);

    private readonly double _middle, _half;

    /// <summary>By function and then degree n, each times 2 iⁿ and the half-width.</summary>
    private readonly (double Re, double Im)[] _series;

    /// <param name="from">Its lowest frequency.</param>
    /// <param name="width">Its width.</param>
    /// <param name="values">By function, at the <see cref="Frequencies"/>.</param>
    public FrequencyPanel(double from, double width, ComplexQuad[] values)
    {
        (_middle, _half, _series) = (from + (width / 2), width / 2, new (double, double)[values.Length * Quads.Width]);
        for (var i = 0; i < _series.Length; i++)
        {
            var (function, degree) = Math.DivRem(i, Nodes);
            Vector256<double> sumRe = default, sumIm = default;
            for (var k = 0; k < Vectors; k++)
            {
                var (weights, value) = (Vector256.Create(Projection, (degree * Nodes) + (k * Quads.Width)), values[(function * Vectors) + k]);
                (sumRe, sumIm) = (Quads.Fma(weights, value.Re, sumRe), Quads.Fma(weights, value.Im, sumIm));
            }

            var (re, im) = (width * Vector256.Sum(sumRe), width * Vector256.Sum(sumIm));
            _series[i] = (degree % 4) switch { 0 => (re, im), 1 => (-im, re), 2 => (-re, -im), _ => (im, -re) };
        }
    }

    /// <summary>Four of a panel's nodes.</summary>
    public static Vector256<double> Frequencies(double from, double width, int vector) =>
        (Vector256.Create(Abscissas, vector * Quads.Width) * (width / 2)) + Quads.All(from + (width / 2));

    /// <summary>The integral of the size of one function's change. It bounds the change at every strike, and cannot vanish by luck at one.</summary>
    public static double Distance(double width, ComplexQuad[] before, ComplexQuad[] after, int function)
    {
        Vector256<double> sum = default;
        for (var k = 0; k < Vectors; k++)
        {
            var change = after[(function * Vectors) + k] - before[(function * Vectors) + k];
            sum = Quads.Fma(Vector256.Create(Weights, k * Quads.Width), change.Magnitude, sum);
        }

        return width / 2 * Vector256.Sum(sum);
    }

    /// <summary>The size of a function's last two terms over the panel, which bounds what its series leaves out.</summary>
    public double Unresolved(int function)
    {
        var (last, before) = (_series[((function + 1) * Nodes) - 1], _series[((function + 1) * Nodes) - 2]);
        return double.Hypot(last.Re, last.Im) + double.Hypot(before.Re, before.Im);
    }

    /// <summary>Adds the real part of each function's integral against exp(i u k).</summary>
    public void Integrate(double k, Span<double> integrals)
    {
        Span<double> bessel = stackalloc double[Nodes];
        SphericalBessel.FirstKind(k * _half, bessel);
        var (sine, cosine) = Math.SinCos(k * _middle);
        for (var function = 0; function < integrals.Length; function++)
        {
            double re = 0, im = 0;
            for (var degree = 0; degree < Nodes; degree++)
            {
                var term = _series[(function * Nodes) + degree];
                (re, im) = (re + (bessel[degree] * term.Re), im + (bessel[degree] * term.Im));
            }

            integrals[function] += (re * cosine) - (im * sine);
        }
    }
}
