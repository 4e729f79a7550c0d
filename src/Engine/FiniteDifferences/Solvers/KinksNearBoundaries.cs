using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// A payoff's kink in the first few cells from a model's boundary is sampled without smoothing, which can misplace the
/// probability beside it.
/// </summary>
internal static class KinksNearBoundaries
{
    /// <summary>Of a cell's probability times the payoff's change across it: half where no node is smoothed, and a tenth of that where some are.</summary>
    private const double Unsmoothed = 0.5, PartlySmoothed = 0.05;

    public static double Cost(Expr payoff, double[] slots, Axis[] axes, ReadOnlySpan<double> probabilities, ReadOnlySpan<double> values)
    {
        double cost = 0;
        Expr[] switches = [.. payoff.Switches()];
        var columns = axes.Length > 1 ? axes[1].Count : 1;
        for (var axis = 0; axis < axes.Length; axis++)
        {
            var (stride, layout, count) = (axis == 0 ? columns : 1, axes[axis].Layout, axes[axis].Count);
            for (var node = 0; node < values.Length && (layout.Low ?? layout.High) is not null; node++)
            {
                var cell = IndexAlong(axis, node);
                var fromEnd = Math.Min(cell, count - 2 - cell);
                var isNear = fromEnd is >= 0 and < SmoothingKernel.Width - 1 && (cell < count / 2 ? layout.Low : layout.High) is not null;
                if (!isNear || !HasKink(node, node + stride))
                    continue;
                var probability = Math.Abs(probabilities[cell == 0 ? node + stride : node]);
                var share = fromEnd > SmoothingKernel.Radius + 1 ? PartlySmoothed : Unsmoothed;
                cost += Math.Abs(values[node + stride] - values[node]) * probability * share;
            }
        }

        return cost;

        int IndexAlong(int axis, int node) => axis == 0 ? node / columns : node % columns;

        bool HasKink(int node, int next) => switches.Any(@switch => IsAbove(@switch, node) != IsAbove(@switch, next));

        bool IsAbove(Expr @switch, int node)
        {
            for (var axis = 0; axis < axes.Length; axis++)
                slots[axis] = axes[axis].Nodes[IndexAlong(axis, node)];
            return @switch.Evaluate(slots) > 0;
        }
    }
}
