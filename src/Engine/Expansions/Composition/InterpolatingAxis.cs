using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>
/// Nodes in the coordinate that a step is Gaussian in, and the polynomials through them. A stencil is odd and centred
/// on the nearest node: an even one has a kink at the start node, whose error grows as the steps shrink.
/// </summary>
internal sealed class InterpolatingAxis
{
    public const int MostWidth = (2 * MostRadius) + 2;

    private const int MostRadius = 5;

    /// <summary>A polynomial through nodes whose gaps differ by more than this swings wildly between them.</summary>
    private const double MostGapRatio = 12;

    private readonly (int First, double[] Scales)[] _stencils;

    public InterpolatingAxis(double[] nodes)
    {
        Nodes = nodes;
        _stencils = new (int, double[])[nodes.Length];
        for (var i = 0; i < nodes.Length; i++)
        {
            var radius = Math.Min(MostRadius, Math.Min(i, nodes.Length - 1 - i));
            while (radius > 1 && Math.Abs(Math.Log(Gap(i + radius - 1) / Gap(i - radius))) > Math.Log(MostGapRatio))
                radius--;
            var width = radius > 0 ? (2 * radius) + 1 : Math.Min(2, nodes.Length);
            _stencils[i] = (Math.Min(i - radius, nodes.Length - width), new double[width]);
            Lagrange.Scales(nodes.AsSpan(_stencils[i].First, width), _stencils[i].Scales);
        }
    }

    public double[] Nodes { get; }

    public int Count => Nodes.Length;

    public double Gap(int node) => node + 1 < Count ? Nodes[node + 1] - Nodes[node] : node > 0 ? Gap(node - 1) : double.PositiveInfinity;

    /// <summary>Searches from a guess, because successive quadrature points are neighbours.</summary>
    public int Nearest(double x, int guess)
    {
        while (guess + 1 < Count && x > (Nodes[guess] + Nodes[guess + 1]) / 2)
            guess++;
        while (guess > 0 && x < (Nodes[guess - 1] + Nodes[guess]) / 2)
            guess--;
        return guess;
    }

    /// <summary>The nodes whose stencils any point between two others can touch.</summary>
    public (int First, int Count) Support(double low, double high)
    {
        var first = Math.Max(Nearest(low, 0) - MostRadius - 1, 0);
        return (first, Math.Min(Nearest(high, first) + MostRadius + 2, Count) - first);
    }

    /// <summary>Fills the weights of the stencil around a node. Past the ends it extrapolates by one gap, and is then flat.</summary>
    public Span<double> Weights(double x, int centre, Span<double> buffer, out int first)
    {
        (first, var scales) = _stencils[centre];
        x = centre == 0 ? Math.Max(x, Nodes[0] - Gap(0)) : centre == Count - 1 ? Math.Min(x, Nodes[^1] + Gap(centre)) : x;
        Lagrange.Weights(Nodes.AsSpan(first, scales.Length), scales, x, buffer);
        return buffer[..scales.Length];
    }

    /// <summary>Fades from one node's stencil to the next's. Sampling the jump between them would leave noise in the probabilities.</summary>
    public Span<double> BlendedWeights(double x, int nearest, Span<double> buffer, out int first)
    {
        var cell = x < Nodes[nearest] ? nearest - 1 : nearest;
        if (cell < 0 || cell == Count - 1)
            return Weights(x, nearest, buffer, out first);

        var left = Weights(x, cell, stackalloc double[MostWidth], out var leftFirst);
        var right = Weights(x, cell + 1, stackalloc double[MostWidth], out var rightFirst);
        first = Math.Min(leftFirst, rightFirst);
        var blended = buffer[..(Math.Max(leftFirst + left.Length, rightFirst + right.Length) - first)];
        blended.Clear();
        var share = (x - Nodes[cell]) / Gap(cell);
        share *= share * (3 - (2 * share));
        for (var k = 0; k < left.Length; k++)
            blended[leftFirst - first + k] += (1 - share) * left[k];
        for (var k = 0; k < right.Length; k++)
            blended[rightFirst - first + k] += share * right[k];
        return blended;
    }
}
