using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>The lower bounds in a step's coordinates. At or beyond one, the paper's operator freezes the whole state.</summary>
internal readonly record struct FreezingBounds(double First, double Second)
{
    public static FreezingBounds Of(Process process) =>
        new(process.LowerBound(0), process.Dimension > 1 ? process.LowerBound(1) : double.NegativeInfinity);

    public bool Freezes(double first, double second) => first <= First || second <= Second;
}

/// <summary>
/// Carries the law of the state through the paper's steps on fixed nodes, so that the cost is linear in the steps.
/// Equal steps share one matrix, and a row is built only once probability reaches it.
/// </summary>
internal sealed class OperatorGrid
{
    public const double NegligibleProbability = 1e-18;

    private readonly Process _process;
    private readonly WorkMeter _meter;
    private readonly StepQuadrature _quadrature;
    private readonly StepRow?[] _rows;
    private double[] _probabilities, _next;

    /// <summary>The axes are in the states themselves, and the process may be in their logarithms.</summary>
    public OperatorGrid(Process process, Axis[] axes, bool samplesSecondFinely, WorkMeter meter)
    {
        _process = process;
        _meter = meter;
        _quadrature = new StepQuadrature(process.Dimension);
        Axes = axes;
        SamplesSecondFinely = samplesSecondFinely;
        Bounds = FreezingBounds.Of(process);
        First = InCoordinates(0);
        Second = IsPlanar ? InCoordinates(1) : new InterpolatingAxis([0]);
        _rows = new StepRow?[First.Count * Second.Count];
        (_probabilities, _next) = (new double[_rows.Length], new double[_rows.Length]);

        InterpolatingAxis InCoordinates(int i) => new([.. axes[i].Nodes.Select(state => process.CoordinateOf(i, state))]);
    }

    public Axis[] Axes { get; }

    public InterpolatingAxis First { get; }

    public InterpolatingAxis Second { get; }

    public FreezingBounds Bounds { get; }

    public bool IsPlanar => Axes.Length == 2;

    /// <summary>Needed only where the payoff has a kink along the second axis.</summary>
    public bool SamplesSecondFinely { get; }

    /// <summary>On each node, with the second axis running fastest.</summary>
    public ReadOnlySpan<double> Probabilities => _probabilities;

    /// <summary>Starts from today's state, and hands over the probability that freezes on the way.</summary>
    public void Sweep(WeightMachine machine, ReadOnlySpan<Step> steps, Action<DiscreteMeasure, double> freeze)
    {
        machine.Run(_process.Start, steps[0].JustInside, steps[0].Length);
        var opening = new StepRow(this, machine, 0, _quadrature);
        opening.Spread(1, _probabilities, Second.Count);
        Retire([opening], freeze);
        for (var k = 1; k < steps.Length; k++)
        {
            if (_process.Dynamics.DependsOnTime || steps[k].Length != steps[k - 1].Length)
                Retire(_rows, freeze);
            BuildRows(machine, steps[k]);
            Array.Clear(_next);
            double operations = 0;
            for (var node = 0; node < _rows.Length; node++)
            {
                _rows[node]?.Spread(_probabilities[node], _next, Second.Count);
                operations += _rows[node]?.EntryCount ?? 0;
            }

            _meter.Spend(operations);
            (_probabilities, _next) = (_next, _probabilities);
        }

        Retire(_rows, freeze);
    }

    /// <summary>
    /// The probabilities as points. Along one axis each cell is split until the last step's kernel spans several points,
    /// because a sharper one would be sampled like a kink.
    /// </summary>
    public DiscreteMeasure Refine(int axis, int splits)
    {
        var measure = new DiscreteMeasure();
        var (along, across) = axis == 0 ? (First, Second) : (Second, First);
        var (stride, acrossStride) = axis == 0 ? (Second.Count, 1) : (1, Second.Count);
        Span<double> weights = stackalloc double[SmoothingKernel.Width];
        for (var point = 0; point <= (along.Count - 1) * splits; point++)
        {
            var (cell, part) = Math.DivRem(point, splits);
            SmoothingKernel.Weights((double)part / splits, weights);
            var position = part == 0 ? along.Nodes[cell] : _process.CoordinateOf(axis, Axes[axis].StateAt((double)point / splits));
            for (var j = 0; j < across.Count; j++)
            {
                var probability = part == 0 && !Spreads(cell) ? _probabilities[(cell * stride) + (j * acrossStride)] : 0;
                for (int k = 0, node = cell + 1 - SmoothingKernel.Radius; k < weights.Length; k++, node++)
                    probability += Spreads(node) ? weights[k] / splits * _probabilities[(node * stride) + (j * acrossStride)] : 0;
                if (!(Math.Abs(probability) < NegligibleProbability))
                    measure.Add(axis == 0 ? position : across.Nodes[j], axis == 0 ? across.Nodes[j] : position, probability);
            }
        }

        return measure;

        bool Spreads(int node) => node >= SmoothingKernel.Radius && node < along.Count - SmoothingKernel.Radius;
    }

    private static void Retire(Span<StepRow?> rows, Action<DiscreteMeasure, double> freeze)
    {
        foreach (var row in rows)
        {
            if (row?.Frozen is { } frozen)
                freeze(frozen, row.Outflow);
        }

        rows.Clear();
    }

    private void BuildRows(WeightMachine machine, Step step)
    {
        var (starts, nodes) = (new DiscreteMeasure(), new List<int>());
        for (var node = 0; node < _rows.Length; node++)
        {
            if (_rows[node] is null && !(Math.Abs(_probabilities[node]) < NegligibleProbability))
            {
                nodes.Add(node);
                starts.Add(First.Nodes[node / Second.Count], Second.Nodes[node % Second.Count], 0);
            }
        }

        Span<Lanes> start = stackalloc Lanes[Axes.Length];
        for (var offset = 0; offset < nodes.Count; offset += LaneMath.Width)
        {
            starts.Load(offset, start);
            machine.Run(start, step.JustInside, step.Length);
            var regular = machine.Regular;
            for (int lane = 0, i = offset; lane < LaneMath.Width && i < nodes.Count; lane++, i++)
            {
                var isSingular = regular[lane] == 0;
                var row = isSingular ? new StepRow(starts.First[i], starts.Second[i]) : new StepRow(this, machine, lane, _quadrature);
                _rows[nodes[i]] = row;
                _meter.Spend(row.Operations);
            }
        }
    }
}
