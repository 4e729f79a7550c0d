using AeWeak.Engine.Meshes;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// The forward equation's probabilities, summed onto the underlying's axis. Reading a strike from them integrates their
/// interpolant up to it, so a kink between nodes costs no order, and any strike takes a few dozen operations.
/// </summary>
internal sealed class Marginal
{
    /// <summary>About the share of the probabilities' seventh difference that their interpolant misses.</summary>
    private const double MissedShare = 1e-3;

    /// <summary>Beside a boundary the reading is linear, and may miss by the trapezoidal rule's twelfth of each neighbour.</summary>
    private const double TrapezoidDivisor = 12;

    /// <summary>Of a cell, for a central difference whose truncation and rounding are both far below any tolerance.</summary>
    private const double DifferenceStep = 1e-4;

    /// <summary>The weights of the seventh difference, times <see cref="MissedShare"/>.</summary>
    private static readonly Lanes Roughness = Vector512.Create(1.0, -7, 21, -35, 35, -21, 7, -1) * MissedShare;

    private readonly Axis _axis;
    private readonly double[] _probabilities, _below, _puts;

    /// <summary>The probability that a boundary has absorbed. The rest of the first node's is only a quadrature weight.</summary>
    private readonly double _atom;

    public Marginal(Grid grid, Axis axis, int state, Sweep sweep, int vector)
    {
        var probabilities = sweep[vector];
        for (var k = 0; axis.Layout.Low is not null && k < grid.Size / axis.Count; k++)
        {
            var node = state == 0 ? k : k * grid.Columns;
            _atom += sweep.Holds(state, node) ? probabilities[node] : 0;
        }

        _axis = axis;
        (_probabilities, _below, _puts) = (new double[axis.Count], new double[axis.Count], new double[axis.Count]);
        for (int line = 0, node = 0; node < probabilities.Length; line++)
        {
            for (var column = 0; column < grid.Columns; column++)
                _probabilities[state == 0 ? line : column] += probabilities[node++];
        }

        for (var j = 0; j < axis.Count; j++)
        {
            _below[j] = _probabilities[j] + (j > 0 ? _below[j - 1] : 0);
            _puts[j] = j > 0 ? _puts[j - 1] + (_below[j - 1] * (axis.Nodes[j] - axis.Nodes[j - 1])) : 0;
            Mean += _probabilities[j] * axis.Nodes[j];
        }
    }

    public Axis Axis => _axis;

    public double Mean { get; }

    public double Total => _below[^1];

    /// <summary>A put, the probability at or below the strike, and the density there.</summary>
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
            // Beside a boundary the probabilities are no smooth function, so only the two neighbours are spread.
            var (left, right) = (cell > 0 ? _probabilities[cell] : 0, cell + 2 < nodes.Length ? _probabilities[cell + 1] : 0);
            var (leftAbove, rightBelow) = (left * (1 - fraction) * (1 - fraction) / 2, right * fraction * fraction / 2);
            var linearDensity = (left + (fraction * (right - left))) / gap;
            return new(put, below - leftAbove + rightBelow, linearDensity, gap, (Math.Abs(left) + Math.Abs(right)) / TrapezoidDivisor);
        }

        var (shares, weights) = SmoothingKernel.Shares(fraction);
        var (probabilities, levels) = (Vector512.Create(_probabilities, first), Vector512.Create(nodes, first));
        var isBelow = Vector512.LessThan(Lanes.Indices, LaneMath.All(SmoothingKernel.Radius)) & Lanes.One;
        var moved = probabilities * (shares - isBelow);
        var smoothedPut = put + Vector512.Dot(moved, LaneMath.All(strike) - levels);
        var (density, misplaced) = (Vector512.Dot(probabilities, weights) / gap, Math.Abs(Vector512.Dot(probabilities, Roughness)));
        return new(smoothedPut, below + Vector512.Sum(moved), density, gap, misplaced);
    }

    /// <summary>The exact spacing of nodes at a level over the cell's own, which only a density needs.</summary>
    public double Stretch(double strike, double gap)
    {
        var step = DifferenceStep * gap;
        return gap == 0 ? 1 : 2 * DifferenceStep / (_axis.IndexOf(strike + step) - _axis.IndexOf(strike - step));
    }

    /// <summary>A European counts as its put.</summary>
    public double Value(Vanilla option, StrikeReading reading) => option.Kind switch
    {
        StrikeKind.European => reading.Put,
        StrikeKind.Digital => option.Right == Right.Put ? reading.Below : Total - reading.Below,
        _ => reading.Density / Stretch(option.Strike, reading.Gap),
    };
}

/// <summary>What a marginal holds at one strike, with the width of the cell there and the probability that reading it may misplace.</summary>
internal readonly record struct StrikeReading(double Put, double Below, double Density, double Gap, double Misplaced);
