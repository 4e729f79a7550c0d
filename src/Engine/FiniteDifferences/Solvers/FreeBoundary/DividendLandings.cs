using System.Runtime.CompilerServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>Gives each node the value at its spot less a dividend, from a cubic; past the lowest node, from a line.</summary>
internal sealed unsafe class DividendLandings
{
    private const int Points = 4;

    private readonly ExerciseMesh _mesh;
    private readonly double[] _nodes, _scales, _weights;
    private readonly int[] _firsts;
    private double _amount = double.NaN;

    public DividendLandings(ExerciseMesh mesh, double[] nodes)
    {
        (_mesh, _nodes, _firsts) = (mesh, nodes, new int[nodes.Length]);
        (_scales, _weights) = (new double[Points * nodes.Length], new double[Points * nodes.Length]);
        for (var first = 0; first + Points <= nodes.Length; first++)
            Lagrange.Scales(nodes.AsSpan(first, Points), _scales.AsSpan(Points * first, Points));
    }

    /// <summary>Given a dividend in the nodes' units.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Dividend dividend)
    {
        if (dividend.Amount == _amount)
            return;
        _amount = dividend.Amount;
        var (x, last) = (_nodes, _nodes.Length - 1);
        var (lowest, upward) = _mesh.Sign < 0 ? (0, 1) : (last, -1);
        for (int k = 0, cell = 0; k <= last; k++)
        {
            var j = lowest + (upward * k);
            var landing = Math.Max(dividend.After(x[j]), _mesh.Floor is not null ? x[lowest] : double.MinValue);
            while (cell < last - 1 && x[lowest + (upward * (cell + 1))] < landing)
                cell++;
            var first = _firsts[j] = Math.Clamp(upward > 0 ? cell - 1 : last - cell - 2, 0, last - 3);
            var weights = _weights.AsSpan(Points * j, Points);
            if (landing >= x[lowest])
            {
                Lagrange.Weights(x.AsSpan(first, Points), _scales.AsSpan(Points * first, Points), landing, weights);
                continue;
            }

            var share = (landing - x[lowest]) / (x[lowest + upward] - x[lowest]);
            weights.Clear();
            (weights[lowest - first], weights[lowest + upward - first]) = (1 - share, share);
        }
    }

    /// <summary>Turns the values just after the dividend into those just before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Read(Lanes* after, Lanes* before)
    {
        for (var j = 0; j < _nodes.Length; j++)
        {
            var near = after + _firsts[j];
            var weights = _weights.AsSpan(Points * j, Points);
            before[j] = (near[0] * weights[0]) + (near[1] * weights[1]) + (near[2] * weights[2]) + (near[3] * weights[3]);
        }
    }
}
