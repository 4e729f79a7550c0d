using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Meshes;

/// <summary>Lays out a sweep's axes, and gives their nodes at any level of refinement.</summary>
internal sealed class GridDomain
{
    public const double Growth = 1.4;

    /// <summary>For an accuracy of 1e-4, in a layout's positions. An axis that the payoff bends along needs more nodes.</summary>
    private const double KinkedSpacing = 0.17, SmoothSpacing = 0.26;

    /// <summary>How far the even spacing extends, in half widths of the core.</summary>
    private const double KinkedWidth = 1, SmoothWidth = 1.3;

    /// <summary>In widths of the range of starts.</summary>
    private const double RoomPastStarts = 1.6;

    private readonly Process _process;
    private readonly StateRange[] _ranges;
    private readonly Piece[] _pieces;
    private readonly Extent[] _core;
    private readonly (Process Process, Extent[] Core)[] _corners;
    private readonly double[] _spacings;
    private readonly double _horizon;
    private bool[] _carried = [];
    private double[] _crowding = [];
    private double _deviations, _padding = 0.15;

    /// <summary>Lays the axes out.</summary>
    /// <param name="process">In the states themselves.</param>
    /// <param name="expiries">In order.</param>
    /// <param name="pieces">The time profile.</param>
    /// <param name="payoffStates">Bit i is set if a payoff has a kink along state i.</param>
    /// <param name="accuracy">The error aimed at, as a share of the underlying's deviation.</param>
    /// <param name="mustReach">A level of the underlying to cover, however unlikely it seems.</param>
    /// <param name="walls">A product's levels of the underlying, which absorb it.</param>
    /// <param name="starts">States to read from, if not today's alone.</param>
    public GridDomain(Process process, double[] expiries, Piece[] pieces, int payoffStates, double accuracy, double? mustReach, (double? Low, double? High) walls = default, double[][]? starts = null)
    {
        MovingMesh = mustReach is null && walls is (null, null) ? MovingMesh.For(process) : MovingMesh.Fixed;
        (_process, _horizon, MustReach) = (process = MovingMesh.Of(process), expiries[^1], mustReach);
        (_pieces, Starts) = (pieces, starts ?? [process.Start.ToArray()]);
        _ranges = new StateRange[process.Dimension];
        _spacings = new double[process.Dimension];
        IsKinked = new bool[process.Dimension];

        // Sixth order in space. A formula that can hide a narrow feature starts finer.
        var fineness = Math.Pow(Math.Clamp(accuracy, 1e-8, 1e-3) / 1e-4, 1.0 / 6) * (process.Dynamics.IsTameInStates ? (process.Dimension == 1 ? 1.3 : 1) : process.Dimension == 1 ? 0.1 : 0.6);
        for (var i = 0; i < process.Dimension; i++)
        {
            _ranges[i] = StateRange.Of(process, i, _horizon);
            IsKinked[i] = (payoffStates >> i & 1) != 0;
            if (IsKinked[i] && walls.Low > _ranges[i].Least)
                _ranges[i] = _ranges[i] with { Low = new Boundary(walls.Low.Value, 0, Absorbs: true) };
            if (IsKinked[i] && walls.High < _ranges[i].Greatest)
                _ranges[i] = _ranges[i] with { High = new Boundary(walls.High.Value, 0, Absorbs: true) };
            _spacings[i] = fineness * (IsKinked[i] ? KinkedSpacing : SmoothSpacing);
        }

        var coreTime = pieces.Length > 1 ? _horizon : _horizon * Math.Sqrt(expiries[0] / _horizon);
        _core = QuantileRange.Of(process, _ranges, pieces, coreTime, 1);
        _corners = starts is null ? [] : [.. Corners().Select(corner => (corner, QuantileRange.Of(corner, _ranges, pieces, coreTime, 1)))];
        _deviations = Math.Sqrt(-2 * Math.Log(Math.Min(accuracy, 1e-3))) + 0.45;
        Lay();
    }

    public MovingMesh MovingMesh { get; }

    public double? MustReach { get; }

    public double[][] Starts { get; }

    public AxisLayout[] Layouts { get; private set; } = [];

    /// <summary>For each state, its whole reach over its core's: about 5 under noise alone, and 1 under a drift alone.</summary>
    public double[] Noisiness { get; private set; } = [];

    public bool[] IsKinked { get; }

    public int Widenings { get; private set; }

    /// <summary>Whether the drift alone covers most of a state's reach.</summary>
    public bool IsCarried(int state) => _carried[state];

    /// <summary>Half the width of a state's core, in the state itself.</summary>
    public double Spread(int state) => (_ranges[state].Map.Inverse(_core[state].High) - _ranges[state].Map.Inverse(_core[state].Low)) / 2;

    public int NodeCount(int axis, int level) =>
        1 + (int)Math.Ceiling(Math.Max(_crowding[axis] * Layouts[axis].Length / _spacings[axis], IsKinked[axis] ? 16 : 8) * Math.Pow(Growth, level));

    public Grid GridAt(ReadOnlySpan<int> levels)
    {
        var axes = new Axis[Layouts.Length];
        for (var i = 0; i < axes.Length; i++)
            axes[i] = new Axis(Layouts[i], NodeCount(i, levels[i]));
        return new Grid(axes);
    }

    public void Widen()
    {
        (_deviations, _padding, Widenings) = (_deviations + 1.5, 2.5 * _padding, Widenings + 1);
        Lay();
    }

    private void Lay()
    {
        var whole = QuantileRange.Of(_process, _ranges, _pieces, _horizon, _deviations);
        (Layouts, Noisiness, _carried) = (new AxisLayout[whole.Length], new double[whole.Length], new bool[whole.Length]);
        var others = Array.ConvertAll(_corners, corner => (corner.Process, corner.Core, Whole: QuantileRange.Of(corner.Process, _ranges, _pieces, _horizon, _deviations)));
        _crowding = new double[whole.Length];
        for (var i = 0; i < whole.Length; i++)
        {
            var core = Core(_process, i, _core[i], whole[i]);
            Noisiness[i] = whole[i].Width / core.Width;
            _carried[i] = Noisiness[i] < 1.5 && (whole[i].Width < core.Width || whole[i].Width < 2 * QuantileRange.Of(_process, _ranges, _pieces, _horizon, 0)[i].Width);
            var width = Math.Max(core.Width, MustReach is null ? 1e-12 * whole[i].Width : 0);
            var padding = width * (_carried[i] ? 3 : 1) * _padding;
            var (low, high) = (Math.Min(whole[i].Low, core.Low) - padding, Math.Max(whole[i].High, core.High) + padding);
            if (MustReach is { } level && _process.Dynamics.Underlying is Symbol state && state.Slot == i)
            {
                var beyond = double.Lerp(core.Middle, _ranges[i].Map.Of(level), 2);
                (low, high) = level > _process.Slots[i] ? (low, beyond) : (beyond, high);
            }

            foreach (var other in others)
            {
                core = core.With(Core(other.Process, i, other.Core[i], other.Whole[i]));
                (low, high) = new Extent(low, high).With(new Extent(other.Whole[i].Low - padding, other.Whole[i].High + padding)).With(core);
            }

            // An axis of few nodes needs room between its outer starts and its edges, or their readings reach them.
            if (core.Width > width && !IsKinked[i])
                (low, high) = (low - (RoomPastStarts * (core.Width - width)), high + (RoomPastStarts * (core.Width - width)));

            // A kink is as sharp from many starts as from one, so a wider core must not thin its nodes.
            _crowding[i] = IsKinked[i] && core.Width > width ? core.Width / width : 1;
            Layouts[i] = new AxisLayout(_ranges[i], new Extent(low, high), core.Middle, Math.Max(width, core.Width) / 2 * (IsKinked[i] ? KinkedWidth : SmoothWidth), graded: true);
        }
    }

    /// <summary>Of the box that holds the starts.</summary>
    private IEnumerable<Process> Corners()
    {
        IEnumerable<double[]> corners = [[]];
        foreach (var levels in Enumerable.Range(0, _process.Dimension).Select(state => Starts.Select(start => start[state])))
            corners = corners.SelectMany(_ => new[] { levels.Min(), levels.Max() }.Distinct(), double[] (corner, level) => [.. corner, level]);
        return corners.Select(corner => _process with { Slots = [.. corner, .. _process.Slots[corner.Length..]] });
    }

    /// <summary>A state that never moves still gets a few nodes, for the Greeks. A core that explodes is cut short.</summary>
    private Extent Core(Process process, int state, Extent core, Extent whole)
    {
        var (map, start) = (_ranges[state].Map, Math.Clamp(process.Slots[state], _ranges[state].Least, _ranges[state].Greatest));
        var (origin, unit) = (map.Of(start), (start == 0 ? 1 : Math.Abs(start)) * map.Slope(start));
        if (!(whole.Width > 1e-6 * unit))
            return new Extent(origin - (0.01 * unit), origin + (0.01 * unit));

        var deviation = Math.Sqrt(process.Dynamics.Covariance[state][state].Evaluate(process.Slots) * _horizon) * map.Slope(start);
        var explodes = MustReach is not null || core.Width > Math.Max(1e6 * deviation, 1e3 * unit);
        var most = (map.Low ?? map.High) is { IsLogarithmic: true } ? 3 : explodes && deviation > 0 ? 3 * deviation : double.PositiveInfinity;
        return new Extent(Math.Max(core.Low, origin - most), Math.Min(core.High, origin + most));
    }
}
