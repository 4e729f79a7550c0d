using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Meshes;

/// <summary>
/// The derivatives of an axis's interpolant at its nodes, as weights on the seven nodes around each. They are taken in
/// the index and converted by the same differences of the nodes themselves, so they are exact on the state: a
/// martingale stays one, and put-call parity holds on the coarsest grid. The central weights, of orders 2, 4 and 6, are
/// those of Fornberg (1988), table 1.
/// </summary>
internal sealed class Stencils
{
    public const int Radius = 3, Width = (2 * Radius) + 1;

    /// <summary>The second node's distance from a boundary over the first's. Past this, one-sided stencils turn unstable.</summary>
    private const double MostCrowding = 6.5;

    /// <summary>Where the spacing grows wildly, a wider stencil's gap is off by more than this share and cannot be trusted.</summary>
    private const double MostGapChange = 0.4;

    /// <summary>By radius: central differences, and the highest difference that turns the first into an upwind one.</summary>
    private static readonly (double[] First, double[] Second, double[] Damping)[] Central =
    [
        (
            First: [0, 0, -1 / 2.0, 0, 1 / 2.0, 0, 0],
            Second: [0, 0, 1, -2, 1, 0, 0],
            Damping: [0, 0, 1 / 2.0, -1, 1 / 2.0, 0, 0]
        ),
        (
            First: [0, 1 / 12.0, -2 / 3.0, 0, 2 / 3.0, -1 / 12.0, 0],
            Second: [0, -1 / 12.0, 4 / 3.0, -5 / 2.0, 4 / 3.0, -1 / 12.0, 0],
            Damping: [0, -1 / 12.0, 1 / 3.0, -1 / 2.0, 1 / 3.0, -1 / 12.0, 0]
        ),
        (
            First: [-1 / 60.0, 3 / 20.0, -3 / 4.0, 0, 3 / 4.0, -3 / 20.0, 1 / 60.0],
            Second: [1 / 90.0, -3 / 20.0, 3 / 2.0, -49 / 18.0, 3 / 2.0, -3 / 20.0, 1 / 90.0],
            Damping: [1 / 60.0, -1 / 10.0, 1 / 4.0, -1 / 3.0, 1 / 4.0, -1 / 10.0, 1 / 60.0]
        ),
    ];

    private readonly double[] _nodes;

    public Stencils(Axis axis)
    {
        _nodes = axis.Nodes;
        (First, Second, Damping) = (new double[Width * axis.Count], new double[Width * axis.Count], new double[Width * axis.Count]);
        Gaps = new double[axis.Count];
        var gentleBelow = axis.Layout.Low is not null && _nodes[2] - _nodes[0] < MostCrowding * (_nodes[1] - _nodes[0]);
        var gentleAbove = axis.Layout.High is not null && _nodes[^1] - _nodes[^3] < MostCrowding * (_nodes[^1] - _nodes[^2]);
        for (var node = 0; node < axis.Count; node++)
        {
            var (below, above) = (Math.Min(node, Radius), Math.Min(axis.Count - 1 - node, Radius));
            if ((below < Radius && gentleBelow) || (above < Radius && gentleAbove))
            {
                OneSided(node, below, above);
                if (below is > 0 and < Radius && axis.Layout.Low is { Absorbs: true })
                    DampToward(node, below - 1, above, inward: 1);
                else if (above is > 0 and < Radius && axis.Layout.High is { Absorbs: true })
                    DampToward(node, below, above - 1, inward: -1);
            }
            else if (below == 0 || above == 0)
            {
                OneSided(node, Math.Min(below, 1), Math.Min(above, 1));
            }
            else
            {
                Centred(node, Math.Min(below, above));
            }
        }
    }

    /// <summary>Seven weights for each node, from three below it to three above.</summary>
    public double[] First { get; }

    public double[] Second { get; }

    /// <summary>Times the drift's size, this damps the waves that a drift with little noise would carry along.</summary>
    public double[] Damping { get; }

    /// <summary>The spacing at each node.</summary>
    public double[] Gaps { get; }

    /// <summary>Nodes crowd toward a boundary as a power, which suits a polynomial in the state itself.</summary>
    private void OneSided(int node, int below, int above)
    {
        var (at, count) = ((node * Width) + Radius - below, below + above + 1);
        var nodes = _nodes.AsSpan(node - below, count);
        Lagrange.Derivatives(nodes, _nodes[node], stackalloc double[count], First.AsSpan(at), Second.AsSpan(at));
        Gaps[node] = above > 0 ? _nodes[node + 1] - _nodes[node] : _nodes[node] - _nodes[node - 1];
    }

    /// <summary>
    /// A drift away from an absorbing boundary, with no noise, must not feel it: on crowded nodes that would be unstable.
    /// So full damping turns the first difference into one that leaves the boundary out.
    /// </summary>
    private void DampToward(int node, int below, int above, int inward)
    {
        var (at, count) = ((node * Width) + Radius - below, below + above + 1);
        Lagrange.Derivatives(_nodes.AsSpan(node - below, count), _nodes[node], stackalloc double[count], Damping.AsSpan(at), stackalloc double[count]);
        for (var k = node * Width; k < (node + 1) * Width; k++)
            Damping[k] = inward * (Damping[k] - First[k]);
    }

    private void Centred(int node, int mostRadius)
    {
        var (radius, gap) = (1, Difference(Central[0].First, node, 1));
        while (radius < mostRadius)
        {
            var wider = Difference(Central[radius].First, node, radius + 1);
            if (!(Math.Abs(wider - gap) < MostGapChange * gap))
                break;
            (radius, gap) = (radius + 1, wider);
        }

        var (first, second, damping) = Central[radius - 1];
        var (bend, roughness, inverse) = (Difference(second, node, radius), Difference(damping, node, radius), 1 / gap);
        Gaps[node] = gap;
        for (int k = 0, at = node * Width; k < Width; k++, at++)
        {
            First[at] = first[k] * inverse;
            Second[at] = (second[k] - (bend * First[at])) * inverse * inverse;
            Damping[at] = (damping[k] - (roughness * First[at])) * inverse;
        }
    }

    private double Difference(double[] weights, int node, int radius)
    {
        double sum = 0;
        for (var k = -radius; k <= radius; k++)
            sum += weights[Radius + k] * (_nodes[node + k] - _nodes[node]);
        return sum;
    }
}
