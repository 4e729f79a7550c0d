using AeWeak.Engine.Expressions;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Grids;

/// <summary>
/// Gives each node the value with which a payoff sums correctly against the nodes' masses. That is the payoff itself,
/// except near a kink or a jump, where it is the payoff integrated against the node's cardinal function. A sampled kink
/// would be only second order.
/// </summary>
internal sealed class PayoffSampler(Expr payoff, double[] slots)
{
    public const int OperationsPerNode = 5000;

    /// <summary>Each has a bit of a node's signs.</summary>
    private const int MostSwitches = 64;

    private static readonly GaussLegendreRule Gauss = new(0, 1, LaneMath.Width / 2);

    private readonly Compiled _compiled = ShapeCache.Get(new Key(payoff), static key => new Compiled(key.Payoff));

    /// <summary>With the last axis running fastest.</summary>
    public double[] Sample(Axis[] axes, WorkMeter meter)
    {
        using var machine = new LaneMachine(_compiled.Program, slots);
        var last = new Line(machine, axes[^1], axes.Length - 1, _compiled.Switches.Length, meter);
        if (axes.Length == 1)
            return last.Smooth(out _);

        // The inner integral is smooth in the outer state, unless a kink runs along the inner lines. So take it along
        // each line of nodes, and between them only where the lines' signs show such a kink, or one close to it.
        var (first, width) = (axes[0], axes[1].Count);
        var values = new double[first.Count * width];
        var signs = new ulong[first.Count][];
        for (var i = 0; i < first.Count; i++)
        {
            machine.Set(0, LaneMath.All(first.Nodes[i]));
            last.Smooth(out signs[i]).CopyTo(values, i * width);
        }

        var smoothed = (double[])values.Clone();
        var rough = RoughNodes(signs, width);
        for (var node = 0; node < rough.Length; node++)
            smoothed[node] = rough[node] ? 0 : smoothed[node];
        var outer = new Line(machine, first, 0, _compiled.Switches.Length, meter);
        Span<double> weights = stackalloc double[Cardinal.Width];
        for (var cell = 0; cell < first.Count - 1; cell++)
        {
            var (from, to) = (Math.Max(cell + 1 - Cardinal.Radius, 0), Math.Min(cell + Cardinal.Radius, first.Count - 1));
            if (!rough.AsSpan(from * width, (to + 1 - from) * width).Contains(true))
                continue;
            machine.Set(1, LaneMath.All(axes[1].Nodes[width / 2]));
            foreach (var (fraction, weight) in Quadrature(outer.Roots(cell, _compiled.OfFirstStateAlone)))
            {
                machine.Set(0, LaneMath.All(first.StateAt(cell + fraction)));
                var line = last.Smooth(out _);
                Cardinal.Weights(fraction, weights);
                for (var node = from * width; node < (to + 1) * width; node++)
                    smoothed[node] += rough[node] ? weight * weights[(node / width) - cell - 1 + Cardinal.Radius] * line[node % width] : 0;
            }
        }

        return smoothed;
    }

    /// <summary>Those whose cardinal function covers a change of sign from one line to the next.</summary>
    private static bool[] RoughNodes(ulong[][] signs, int width)
    {
        var rough = new bool[signs.Length * width];
        for (var cell = 0; cell < signs.Length - 1; cell++)
        {
            for (var j = 0; j < width; j++)
            {
                if (signs[cell][j] == signs[cell + 1][j])
                    continue;
                var (from, to) = (Math.Max(j - Cardinal.Radius, 0), Math.Min(j + Cardinal.Radius + 1, width));
                foreach (var i in NodesCovering(cell, signs.Length))
                    rough.AsSpan((i * width) + from, to - from).Fill(true);
            }
        }

        return rough;
    }

    /// <summary>Nodes near an end keep their own value, because their cardinal function would leave the axis.</summary>
    private static IEnumerable<int> NodesCovering(int cell, int count) =>
        Enumerable.Range(cell + 1 - Cardinal.Radius, Cardinal.Width).Where(node => node >= Cardinal.Radius && node < count - Cardinal.Radius);

    /// <summary>Gauss's rule on each piece of a cell between its roots.</summary>
    private static IEnumerable<(double Fraction, double Weight)> Quadrature(List<double> roots)
    {
        roots.AddRange([0, 1]);
        roots.Sort();
        for (var piece = 1; piece < roots.Count; piece++)
        {
            var length = roots[piece] - roots[piece - 1];
            for (var point = 0; point < Gauss.Order && length > 0; point++)
                yield return (roots[piece - 1] + (length * Gauss.GetAbscissa(point)), length * Gauss.GetWeight(point));
        }
    }

    private sealed record Key(Expr Payoff);

    /// <summary>Its outputs are the payoff, then each switch, the inner ones first.</summary>
    private sealed class Compiled : ISized
    {
        public Compiled(Expr payoff)
        {
            Switches = [.. payoff.Switches().Distinct().OrderBy(@switch => @switch.Parts().Count())];
            if (Switches.Length > MostSwitches)
                throw new WorkLimitException($"A payoff may have {MostSwitches} kinks and jumps, but this has {Switches.Length}. Split it into several options.");
            Program = TaylorExpander.CompileValues([payoff, .. Switches]);
            OfFirstStateAlone = Switches.Index().Where(@switch => !@switch.Item.DependsOn(Symbol.State(1))).Aggregate(0UL, (mask, @switch) => mask | (1UL << @switch.Index));
        }

        public Expr[] Switches { get; }

        public StraightLineProgram Program { get; }

        /// <summary>Bit k is set if switch k does not hold the second state.</summary>
        public ulong OfFirstStateAlone { get; }

        public long Bytes => 8 * Program.Bytes;
    }

    /// <summary>The payoff along one axis, with the other state held where the machine has it.</summary>
    private sealed class Line(LaneMachine machine, Axis axis, int state, int switches, WorkMeter meter)
    {
        public double[] Smooth(out ulong[] signs)
        {
            var values = new double[axis.Count];
            signs = new ulong[axis.Count];
            for (var offset = 0; offset < axis.Count; offset += LaneMath.Width)
            {
                Run(LaneMath.Load(axis.Nodes, offset));
                LaneMath.Store(machine[0], values, offset);
                for (var lane = 0; lane < LaneMath.Width && offset + lane < axis.Count; lane++)
                    signs[offset + lane] = Signs(lane);
            }

            var rough = new bool[axis.Count];
            for (var cell = 0; cell < axis.Count - 1; cell++)
            {
                if (signs[cell] == signs[cell + 1])
                    continue;
                foreach (var node in NodesCovering(cell, axis.Count))
                    (rough[node], values[node]) = (true, 0);
            }

            for (var cell = 0; cell < axis.Count - 1; cell++)
            {
                var from = Math.Max(cell + 1 - Cardinal.Radius, 0);
                if (rough.AsSpan(from, Math.Min(cell + Cardinal.Radius + 1, axis.Count) - from).Contains(true))
                    Integrate(cell, signs[cell] == signs[cell + 1] ? [] : Roots(cell, ulong.MaxValue), rough, values);
            }

            return values;
        }

        /// <summary>
        /// Where in a cell the chosen switches change sign. Each is tried between the roots of those inside it, which finds
        /// a butterfly that is narrower than the cell.
        /// </summary>
        public List<double> Roots(int cell, ulong chosen)
        {
            List<double> points = [axis.Nodes[cell], axis.Nodes[cell + 1]];
            for (var k = 0; k < switches; k++)
            {
                for (var piece = points.Count - 1; piece > 0 && (chosen >> k & 1) != 0; piece--)
                {
                    if (Root(1 + k, points[piece - 1], points[piece]) is { } root)
                        points.Insert(piece, root);
                }
            }

            return [.. points[1..^1].Select(root => Math.Clamp(axis.IndexOf(root) - cell, 0, 1))];
        }

        /// <summary>Cuts the bracket in nine at a time.</summary>
        private double? Root(int output, double low, double high)
        {
            Run(Vector512.ConditionalSelect(Vector512.Equals(Lanes.Indices, Lanes.Zero), LaneMath.All(low), LaneMath.All(high)));
            var startsAbove = machine[output][0] > 0;
            if (startsAbove == machine[output][1] > 0)
                return null;
            for (var round = 0; round < 14; round++)
            {
                var gap = (high - low) / (LaneMath.Width + 1);
                Run(LaneMath.Fma(Lanes.Indices, LaneMath.All(gap), LaneMath.All(low + gap)));
                var same = 0;
                while (same < LaneMath.Width && machine[output][same] > 0 == startsAbove)
                    same++;
                (low, high) = (low + (same * gap), low + ((same + 1) * gap));
            }

            return (low + high) / 2;
        }

        private void Integrate(int cell, List<double> roots, bool[] rough, double[] values)
        {
            Span<double> weights = stackalloc double[Cardinal.Width];
            foreach (var points in Quadrature(roots).Chunk(LaneMath.Width))
            {
                Run(LaneMath.Load([.. points.Select(point => axis.StateAt(cell + point.Fraction))], 0));
                for (var lane = 0; lane < points.Length; lane++)
                {
                    Cardinal.Weights(points[lane].Fraction, weights);
                    for (int k = 0, node = cell + 1 - Cardinal.Radius; k < weights.Length; k++, node++)
                    {
                        if ((uint)node < (uint)rough.Length && rough[node])
                            values[node] += points[lane].Weight * weights[k] * machine[0][lane];
                    }
                }
            }
        }

        private void Run(Lanes states)
        {
            meter.Spend(machine.Operations + 2000);
            machine.Set(state, states);
            machine.Run();
        }

        private ulong Signs(int lane)
        {
            ulong signs = 0;
            for (var k = 0; k < switches; k++)
                signs |= machine[1 + k][lane] > 0 ? 1UL << k : 0;
            return signs;
        }
    }
}
