using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Meshes;

/// <summary>The payoff along one axis, with the other state held where the machine has it.</summary>
internal sealed class PayoffLine(LaneMachine machine, Axis axis, int state, int switches, WorkMeter meter)
{
    /// <summary>Each cuts a bracket in nine, which leaves a root within 5e-14 of a cell.</summary>
    private const int RootRounds = 14;

    /// <summary>The work around one run of the payoff's program, in multiply-adds.</summary>
    private const int CostOfRun = 2000;

    private static readonly GaussLegendreRule Gauss = new(0, 1, LaneMath.Width / 2);

    /// <summary>Nodes near an end keep their own value, because their kernel would leave the axis.</summary>
    public static IEnumerable<int> NodesCovering(int cell, int count) =>
        Enumerable.Range(cell + 1 - SmoothingKernel.Radius, SmoothingKernel.Width)
            .Where(node => node >= SmoothingKernel.Radius && node < count - SmoothingKernel.Radius);

    /// <summary>Gauss's rule on each piece of a cell between its roots.</summary>
    public static IEnumerable<(double Fraction, double Weight)> Quadrature(List<double> roots)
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
            var from = Math.Max(cell + 1 - SmoothingKernel.Radius, 0);
            if (rough.AsSpan(from, Math.Min(cell + SmoothingKernel.Radius + 1, axis.Count) - from).Contains(true))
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

    /// <summary>Bisection, with a trial point in each lane.</summary>
    private double? Root(int output, double low, double high)
    {
        Run(Vector512.ConditionalSelect(Vector512.Equals(Lanes.Indices, Lanes.Zero), LaneMath.All(low), LaneMath.All(high)));
        var startsAbove = machine[output][0] > 0;
        if (startsAbove == machine[output][1] > 0)
            return null;
        for (var round = 0; round < RootRounds; round++)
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
        Span<double> weights = stackalloc double[SmoothingKernel.Width];
        foreach (var points in Quadrature(roots).Chunk(LaneMath.Width))
        {
            Run(LaneMath.Load([.. points.Select(point => axis.StateAt(cell + point.Fraction))], 0));
            for (var lane = 0; lane < points.Length; lane++)
            {
                SmoothingKernel.Weights(points[lane].Fraction, weights);
                for (int k = 0, node = cell + 1 - SmoothingKernel.Radius; k < weights.Length; k++, node++)
                {
                    if ((uint)node < (uint)rough.Length && rough[node])
                        values[node] += points[lane].Weight * weights[k] * machine[0][lane];
                }
            }
        }
    }

    private void Run(Lanes states)
    {
        meter.Spend(machine.Operations + CostOfRun);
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
