using AeWeak.Engine.Numerics;
using MathNet.Numerics;

namespace AeWeak.Engine.Meshes;

/// <summary>
/// Lagrange interpolation of degree 7 between evenly spaced nodes. Spreading a node's probability by these weights keeps
/// its first seven moments, so a kink between nodes costs no order.
/// </summary>
internal static class SmoothingKernel
{
    /// <summary>Nodes on each side of a cell.</summary>
    public const int Radius = 4, Width = 2 * Radius;

    private static readonly double[] Offsets = [.. Enumerable.Range(1 - Radius, Width).Select(offset => (double)offset)];
    private static readonly double[] Scales = ScalesOfOffsets();
    private static readonly Lanes[] IntegralPowers = PowersOfIntegrals();

    /// <summary>For a point so far through cell i, the weights of nodes i − 3 to i + 4.</summary>
    public static void Weights(double fraction, Span<double> weights) => Lagrange.Weights(Offsets, Scales, fraction, weights);

    /// <summary>For the same point and nodes, the share of each node's probability that lies below the point, and its weight there.</summary>
    public static (Lanes Below, Lanes At) Shares(double fraction)
    {
        Lanes x = LaneMath.All(fraction), below = Lanes.Zero, at = Lanes.Zero;
        for (var power = Width; power >= 0; power--)
            (below, at) = (LaneMath.Fma(below, x, IntegralPowers[power]), LaneMath.Fma(at, x, below));
        return (below, at);
    }

    private static Lanes[] PowersOfIntegrals()
    {
        Polynomial[] integrals = [.. Enumerable.Range(0, Width).Select(node => BasisPolynomial(node).Integrate())];

        // A node has already given to the earlier cells what the nodes after it give to this one.
        double[] earlier = [.. Enumerable.Range(0, Width).Select(i => integrals[(i + 1)..].Sum(integral => integral.Evaluate(1)))];
        return [.. Enumerable.Range(0, Width + 1).Select(power => Vector512.Create(power == 0 ? earlier : CoefficientsOf(power)))];

        double[] CoefficientsOf(int power) => [.. integrals.Select(integral => integral.Coefficients[power])];
    }

    private static Polynomial BasisPolynomial(int node) => Offsets.Where(other => other != Offsets[node])
        .Aggregate(new Polynomial(Scales[node]), (product, other) => product * new Polynomial(-other, 1));

    private static double[] ScalesOfOffsets()
    {
        var scales = new double[Width];
        Lagrange.Scales(Offsets, scales);
        return scales;
    }
}
