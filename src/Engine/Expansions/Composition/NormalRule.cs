using System.Collections.Concurrent;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>A quadrature rule for the standard normal density, with the Hermite polynomials tabulated on it.</summary>
internal sealed class NormalRule
{
    public const int MostDegree = 24;

    private const double Range = 9;

    private static readonly ConcurrentDictionary<int, NormalRule> Known = [];

    /// <summary>A rule cannot tell a degree past its number of points from a lower one, so such terms are dropped.</summary>
    private NormalRule(double[] points, double[] weights)
    {
        Points = points;
        WeightedHermite = new double[MostDegree + 1][];
        WeightedHermite[0] = weights;
        for (var k = 1; k <= MostDegree; k++)
            WeightedHermite[k] = k >= points.Length ? new double[points.Length] : [.. points.Select((z, i) => Recurrence(k, z, i))];

        double Recurrence(int k, double z, int i) => (z * WeightedHermite[k - 1][i]) - (k > 1 ? (k - 1) * WeightedHermite[k - 2][i] : 0);
    }

    /// <summary>Stands in for the second coordinate of a model that has one.</summary>
    public static NormalRule Single { get; } = new([0], [1]);

    public double[] Points { get; }

    /// <summary>By degree, each point's weight times the polynomial there.</summary>
    public double[][] WeightedHermite { get; }

    /// <summary>The trapezoid rule with a spacing of 2^−halvings.</summary>
    public static NormalRule Even(int halvings) => Known.GetOrAdd(-halvings, static key =>
    {
        var spacing = Math.ScaleB(1, key);
        var points = Generate.LinearSpaced((int)(2 * Range / spacing) + 1, -Range, Range);
        return new NormalRule(points, [.. points.Select(z => spacing * Constants.InvSqrt2Pi * Math.Exp(-z * z / 2))]);
    });

    /// <summary>The Gauss–Hermite rule, from the eigenvectors of the polynomials' recurrence (Golub and Welsch, 1969).</summary>
    public static NormalRule Gauss(int count) => Known.GetOrAdd(count, static count =>
    {
        var jacobi = Matrix<double>.Build.Dense(count, count, (i, j) => Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0);
        var solved = jacobi.Evd(Symmetricity.Symmetric);
        return new NormalRule([.. solved.EigenValues.Select(value => value.Real)], [.. solved.EigenVectors.Row(0).Select(entry => entry * entry)]);
    });
}
