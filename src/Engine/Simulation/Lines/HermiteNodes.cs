using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Simulation.Lines;

/// <summary>Interpolation at the Gauss–Hermite points, whose error is small where a normal variable is likely.</summary>
internal sealed class HermiteNodes
{
    private static readonly ConcurrentDictionary<int, HermiteNodes> Known = [];

    /// <summary>The points are the eigenvalues of the Jacobi matrix (Golub and Welsch, 1969).</summary>
    private HermiteNodes(int count)
    {
        var jacobi = Matrix<double>.Build.Dense(count, count, (i, j) => Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0);
        Points = [.. jacobi.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];
        Lagrange = Array.ConvertAll(Points, point =>
        {
            var powers = new double[count];
            powers[0] = 1;
            foreach (var other in Points.Where(other => other != point).OrderBy(Math.Abs))
            {
                for (var k = count - 1; k >= 0; k--)
                    powers[k] = ((k > 0 ? powers[k - 1] : 0) - (other * powers[k])) / (point - other);
            }

            return powers;
        });
    }

    public double[] Points { get; }

    /// <summary>For each point, the coefficients of the polynomial that is 1 there and 0 at the others, by rising power.</summary>
    public double[][] Lagrange { get; }

    public static HermiteNodes Of(int count) => Known.GetOrAdd(count, static count => new HermiteNodes(count));
}
