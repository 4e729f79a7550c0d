using System.Numerics;
using System.Runtime.CompilerServices;
using AeWeak.Engine.Numerics;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Eight complex functions on [−1, 1] as Legendre series. Each term's integral against e^(iωx) is 2 i^n j_n(ω), so a fast
/// wave needs no more nodes than a slow one (Bakhvalov and Vasil'eva, 1968).
/// </summary>
internal struct FilonPanel
{
    public const int Order = 32;

    private static readonly GaussLegendreRule Rule = new(-1, 1, Order);
    private static readonly double[] Projection = Project(Rule);

    private Series _re, _im;

    /// <summary>Rising, and symmetric about zero.</summary>
    public static double[] Nodes { get; } = Rule.Abscissas;

    /// <summary>The size of the first function's last terms, which bounds what its series leaves out.</summary>
    public readonly double Unresolved => Size(Order - 1) + Size(Order - 2);

    /// <summary>From the functions' values at <see cref="Nodes"/>.</summary>
    public void Fit(ReadOnlySpan<Lanes> re, ReadOnlySpan<Lanes> im)
    {
        for (var n = 0; n < Order; n++)
        {
            Lanes sumRe = Lanes.Zero, sumIm = Lanes.Zero;
            for (var node = 0; node < Order; node++)
            {
                var weight = LaneMath.All(Projection[(n * Order) + node]);
                (sumRe, sumIm) = (LaneMath.Fma(weight, re[node], sumRe), LaneMath.Fma(weight, im[node], sumIm));
            }

            // Each coefficient is stored times i^n.
            (_re[n], _im[n]) = (n % 4) switch { 0 => (sumRe, sumIm), 1 => (-sumIm, sumRe), 2 => (-sumRe, -sumIm), _ => (sumIm, -sumRe) };
        }
    }

    /// <summary>The real part of the integral of each function times a factor and e^(iωx), given j_n(ω).</summary>
    public readonly Lanes Integrate(ReadOnlySpan<double> bessel, Complex factor)
    {
        Lanes re = Lanes.Zero, im = Lanes.Zero;
        for (var n = 0; n < Order; n++)
        {
            var weight = LaneMath.All(bessel[n]);
            (re, im) = (LaneMath.Fma(weight, _re[n], re), LaneMath.Fma(weight, _im[n], im));
        }

        return (re * (2 * factor.Real)) - (im * (2 * factor.Imaginary));
    }

    /// <summary>By degree and then node, the weights that give a Legendre coefficient from a function's values at a rule's nodes.</summary>
    public static double[] Project(GaussLegendreRule rule)
    {
        var projection = new double[rule.Order * rule.Order];
        for (var node = 0; node < rule.Order; node++)
        {
            double x = rule.GetAbscissa(node), below = 0, legendre = 1;
            for (var n = 0; n < rule.Order; n++)
            {
                projection[(n * rule.Order) + node] = (n + 0.5) * rule.GetWeight(node) * legendre;
                (below, legendre) = (legendre, ((((2 * n) + 1) * x * legendre) - (n * below)) / (n + 1));
            }
        }

        return projection;
    }

    private readonly double Size(int n) => Math.Abs(_re[n][0]) + Math.Abs(_im[n][0]);

    [InlineArray(Order)]
    private struct Series
    {
        private Lanes _first;
    }
}
