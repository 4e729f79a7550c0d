using System.Numerics.Tensors;
using AeWeak.Engine.Expansions.Weights;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>A row of a step's matrix: one start point's weight integrated against the grid's interpolant.</summary>
internal sealed class StepRow
{
    private readonly (int First, int Count) _lines, _columns;
    private readonly double[] _entries;

    public StepRow(OperatorGrid grid, WeightMachine machine, int lane, Landings landings)
    {
        var (deviation, ownDeviation) = (machine.Factor(0, 0)[lane], grid.IsPlanar ? machine.Factor(1, 1)[lane] : 0);
        var first = new Kernel(grid.First, machine.Mean(0)[lane], deviation, fine: true);
        var second = new Kernel(grid.Second, grid.IsPlanar ? machine.Mean(1)[lane] : 0, grid.IsPlanar ? double.Hypot(ownDeviation, machine.Factor(1, 0)[lane]) : 0, grid.SamplesSecondFinely);
        landings.Fill(machine, lane, first.Rule(deviation, grid.IsPlanar ? 3 : 6), second.Rule(ownDeviation, 3));
        _lines = grid.First.Support(landings.First(0), landings.First(landings.FirstCount - 1));
        _columns = grid.Second.Support(second.Mean - (13 * second.Deviation), second.Mean + (13 * second.Deviation));
        _entries = new double[_lines.Count * _columns.Count];

        Span<double> line = stackalloc double[_columns.Count], buffer = stackalloc double[InterpolatingAxis.MostWidth];
        for (var p = 0; p < landings.FirstCount; p++)
        {
            line.Clear();
            var x = landings.First(p);
            var masses = landings.Masses(p);
            for (var q = 0; q < masses.Length; q++)
            {
                if (Math.Abs(masses[q]) < OperatorGrid.NegligibleMass)
                    continue;
                var y = landings.Second(p, q);
                if (grid.Bounds.Freezes(x, y))
                {
                    (Frozen ??= new Cloud()).Add(x, y, masses[q]);
                    continue;
                }

                var weights = second.Weights(y, buffer, out var column);
                for (var k = 0; k < weights.Length; k++)
                    line[column - _columns.First + k] += masses[q] * weights[k];
            }

            var across = first.Weights(x, buffer, out var firstLine);
            for (var k = 0; k < across.Length; k++)
            {
                var entries = _entries.AsSpan((firstLine - _lines.First + k) * line.Length, line.Length);
                TensorPrimitives.MultiplyAdd(line, across[k], entries, entries);
            }
        }

        Operations = (200.0 * landings.FirstCount * landings.SecondCount) + _entries.Length;
    }

    /// <summary>A start point with no density, which stays where it is.</summary>
    public StepRow(double first, double second)
    {
        _entries = [];
        Frozen = Cloud.At([first, second]);
    }

    /// <summary>The landings beyond a bound, which move no more.</summary>
    public Cloud? Frozen { get; }

    /// <summary>What building it cost, in multiply-adds.</summary>
    public double Operations { get; }

    public int EntryCount => _entries.Length;

    /// <summary>The mass that has started from this row, over all the steps that it has served.</summary>
    public double Visits { get; private set; }

    public void Spread(double mass, Span<double> masses, int stride)
    {
        Visits += mass;
        var (runs, length) = _columns.Count == stride ? (1, _entries.Length) : (_lines.Count, _columns.Count);
        for (var run = 0; run < runs; run++)
        {
            var target = masses.Slice(((_lines.First + run) * stride) + _columns.First, length);
            TensorPrimitives.MultiplyAdd(_entries.AsSpan(run * length, length), mass, target, target);
        }
    }

    /// <summary>The step's spread along one axis, sampled finely if the payoff has a kink along it.</summary>
    private struct Kernel(InterpolatingAxis axis, double mean, double deviation, bool fine)
    {
        private readonly int _home = axis.Nearest(mean, 0);
        private int _centre;

        public readonly double Mean => mean;

        public readonly double Deviation => deviation;

        /// <summary>Finer than the grid, or the masses come out lumpy.</summary>
        public readonly NormalRule Rule(double spread, int mostHalvings) =>
            NormalRule.Even((int)Math.Clamp(Math.Ceiling(Math.Log2(3 * spread / axis.Gap(_home))), 1, fine ? mostHalvings : 1));

        /// <summary>A narrow kernel keeps one polynomial, as its large weights would amplify the jump to the next.</summary>
        public Span<double> Weights(double x, Span<double> buffer, out int first)
        {
            if (20 * deviation < axis.Gap(_home))
                return axis.Weights(x, _home, buffer, out first);
            _centre = axis.Nearest(x, _centre);
            return fine ? axis.BlendedWeights(x, _centre, buffer, out first) : axis.Weights(x, _centre, buffer, out first);
        }
    }
}
