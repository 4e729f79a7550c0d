using AeWeak.Engine.Meshes;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// The masses of a grid summed onto the underlying's axis. Reading a strike from them integrates their interpolant up
/// to it, so a kink between nodes costs no order, and any strike takes a few dozen operations.
/// </summary>
internal sealed class Marginal
{
    /// <summary>The seventh difference, times about the share of it that interpolation misses.</summary>
    private static readonly Lanes Roughness = Vector512.Create(1.0, -7, 21, -35, 35, -21, 7, -1) * 1e-3;

    private readonly Axis _axis;
    private readonly double[] _masses, _below, _puts;

    /// <summary>The mass that a wall holds. The rest of the first node's is only a quadrature weight.</summary>
    private readonly double _atom;

    public Marginal(Grid grid, Axis axis, int state, Sweep sweep, int vector)
    {
        var masses = sweep[vector];
        for (var k = 0; axis.Layout.Low is not null && k < grid.Size / axis.Count; k++)
            _atom += (state == 0 ? k : k * grid.Columns) is var node && sweep.Holds(state, node) ? masses[node] : 0;

        _axis = axis;
        (_masses, _below, _puts) = (new double[axis.Count], new double[axis.Count], new double[axis.Count]);
        for (int line = 0, node = 0; node < masses.Length; line++)
        {
            for (var column = 0; column < grid.Columns; column++)
                _masses[state == 0 ? line : column] += masses[node++];
        }

        for (var j = 0; j < axis.Count; j++)
        {
            _below[j] = _masses[j] + (j > 0 ? _below[j - 1] : 0);
            _puts[j] = j > 0 ? _puts[j - 1] + (_below[j - 1] * (axis.Nodes[j] - axis.Nodes[j - 1])) : 0;
            Mean += _masses[j] * axis.Nodes[j];
        }
    }

    public Axis Axis => _axis;

    public double Mean { get; }

    public double Total => _below[^1];

    /// <summary>A put, the mass at or below the strike, and the density there.</summary>
    public StrikeReading At(double strike)
    {
        var nodes = _axis.Nodes;
        if (strike <= nodes[0] || strike >= nodes[^1])
        {
            var atom = strike == nodes[0] ? _atom : 0;
            return strike <= nodes[0] ? new(0, atom, 0, 0, 0) : new(_puts[^1] + (Total * (strike - nodes[^1])), Total, 0, 0, 0);
        }

        var index = _axis.IndexOf(strike);
        var cell = Math.Clamp((int)index, 0, nodes.Length - 2);
        var (fraction, gap) = (Math.Clamp(index - cell, 0, 1), nodes[cell + 1] - nodes[cell]);
        var (put, below) = (_puts[cell] + (_below[cell] * (strike - nodes[cell])), _below[cell]);
        var first = cell + 1 - SmoothingKernel.Radius;
        if (first < 1 || first + SmoothingKernel.Width >= nodes.Length)
        {
            // Beside an edge the masses are no smooth function, so only the two neighbours are spread.
            var (left, right) = (cell > 0 ? _masses[cell] : 0, cell + 2 < nodes.Length ? _masses[cell + 1] : 0);
            return new(put, below - (left * (1 - fraction) * (1 - fraction) / 2) + (right * fraction * fraction / 2), (left + (fraction * (right - left))) / gap, gap, (Math.Abs(left) + Math.Abs(right)) / 12);
        }

        var (shares, weights) = SmoothingKernel.Shares(fraction);
        var (masses, levels) = (Vector512.Create(_masses, first), Vector512.Create(nodes, first));
        var moved = masses * (shares - (Vector512.LessThan(Lanes.Indices, LaneMath.All(SmoothingKernel.Radius)) & Lanes.One));
        return new(put + Vector512.Dot(moved, LaneMath.All(strike) - levels), below + Vector512.Sum(moved), Vector512.Dot(masses, weights) / gap, gap, Math.Abs(Vector512.Dot(masses, Roughness)));
    }

    /// <summary>The exact spacing of nodes at a level over the cell's own, which only a density needs.</summary>
    public double Stretch(double strike, double gap) =>
        gap == 0 ? 1 : 2e-4 / (_axis.IndexOf(strike + (1e-4 * gap)) - _axis.IndexOf(strike - (1e-4 * gap)));

    /// <summary>A European counts as its put.</summary>
    public double Value(Vanilla option, StrikeReading reading) => option.Kind switch
    {
        StrikeKind.European => reading.Put,
        StrikeKind.Digital => option.Right == Right.Put ? reading.Below : Total - reading.Below,
        _ => reading.Density / Stretch(option.Strike, reading.Gap),
    };
}

/// <summary>What a marginal holds at one strike, with the width of the cell there and the mass that reading it may misplace.</summary>
internal readonly record struct StrikeReading(double Put, double Below, double Density, double Gap, double Misplaced);
