using System.Numerics.Tensors;
using AeWeak.Engine.Expansions.Weights;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>A row of a step's matrix: one start point's weight integrated against the grid's interpolant.</summary>
internal sealed class StepRow
{
    private readonly (int First, int Count) _lines, _columns;
    private readonly double[] _entries;

    public StepRow(OperatorGrid grid, WeightMachine machine, int lane, StepQuadrature quadrature)
    {
        var (deviation, ownDeviation) = (machine.Factor(0, 0)[lane], grid.IsPlanar ? machine.Factor(1, 1)[lane] : 0);
        var first = new Kernel(grid.First, machine.Mean(0)[lane], deviation, fine: true);
        var (secondMean, secondDeviation) = grid.IsPlanar ? (machine.Mean(1)[lane], double.Hypot(ownDeviation, machine.Factor(1, 0)[lane])) : (0, 0);
        var second = new Kernel(grid.Second, secondMean, secondDeviation, grid.SamplesSecondFinely);
        quadrature.Fill(machine, lane, first.Rule(deviation, grid.IsPlanar ? 3 : 6), second.Rule(ownDeviation, 3));
        _lines = grid.First.Support(quadrature.First(0), quadrature.First(quadrature.FirstCount - 1));
        _columns = grid.Second.Support(second.Mean - (13 * second.Deviation), second.Mean + (13 * second.Deviation));
        _entries = new double[_lines.Count * _columns.Count];

        Span<double> line = stackalloc double[_columns.Count], buffer = stackalloc double[InterpolatingAxis.MostWidth];
        for (var p = 0; p < quadrature.FirstCount; p++)
        {
            line.Clear();
            var x = quadrature.First(p);
            var probabilities = quadrature.Probabilities(p);
            for (var q = 0; q < probabilities.Length; q++)
            {
                if (Math.Abs(probabilities[q]) < OperatorGrid.NegligibleProbability)
                    continue;
                var y = quadrature.Second(p, q);
                if (grid.Bounds.Freezes(x, y))
                {
                    (Frozen ??= new DiscreteMeasure()).Add(x, y, probabilities[q]);
                    continue;
                }

                var weights = second.Weights(y, buffer, out var column);
                for (var k = 0; k < weights.Length; k++)
                    line[column - _columns.First + k] += probabilities[q] * weights[k];
            }

            var across = first.Weights(x, buffer, out var firstLine);
            for (var k = 0; k < across.Length; k++)
            {
                var entries = _entries.AsSpan((firstLine - _lines.First + k) * line.Length, line.Length);
                TensorPrimitives.MultiplyAdd(line, across[k], entries, entries);
            }
        }

        Operations = (200.0 * quadrature.FirstCount * quadrature.SecondCount) + _entries.Length;
    }

    /// <summary>A start point with no density, which stays where it is.</summary>
    public StepRow(double first, double second)
    {
        _entries = [];
        Frozen = DiscreteMeasure.At([first, second]);
    }

    /// <summary>The quadrature points beyond a bound, which move no more.</summary>
    public DiscreteMeasure? Frozen { get; }

    /// <summary>What building it cost, in multiply-adds.</summary>
    public double Operations { get; }

    public int EntryCount => _entries.Length;

    /// <summary>The probability that has started from this row, over all the steps that it has served.</summary>
    public double Outflow { get; private set; }

    public void Spread(double probability, Span<double> probabilities, int stride)
    {
        Outflow += probability;
        var (runs, length) = _columns.Count == stride ? (1, _entries.Length) : (_lines.Count, _columns.Count);
        for (var run = 0; run < runs; run++)
        {
            var target = probabilities.Slice(((_lines.First + run) * stride) + _columns.First, length);
            TensorPrimitives.MultiplyAdd(_entries.AsSpan(run * length, length), probability, target, target);
        }
    }

    /// <summary>The step's spread along one axis, sampled finely if the payoff has a kink along it.</summary>
    private struct Kernel(InterpolatingAxis axis, double mean, double deviation, bool fine)
    {
        private readonly int _home = axis.Nearest(mean, 0);
        private int _centre;

        public readonly double Mean => mean;

        public readonly double Deviation => deviation;

        /// <summary>Finer than the grid, or the nodes' probabilities come out uneven.</summary>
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
