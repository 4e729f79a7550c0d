using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Products;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>Watches the mass that reaches a grid's cut edges, and bounds what stopping it there does to a price.</summary>
internal sealed class TruncationBoundaries
{
    /// <summary>How much farther out a payoff is probed, and about what share of an edge's mass gets past the probe before.</summary>
    private static readonly (double Stretch, double Share)[] Probes = [(1.15, 1), (1.4, 2e-2), (2, 1e-5)];

    private readonly Grid _grid;
    private readonly List<Edge> _edges = [];

    public TruncationBoundaries(Grid grid, GridDomain domain)
    {
        _grid = grid;
        for (var axis = 0; axis < grid.Axes.Length; axis++)
        {
            // A point mass that the drift carries leaves ripples on the edges, which mean nothing. Nor does mass that explodes.
            if (domain.IsCarried(axis))
                continue;
            if (domain.Layouts[axis].IsCutBelow && domain.MustReach is null)
                _edges.Add(new Edge(axis, 0));
            if (domain.Layouts[axis].IsCutAbove && domain.MustReach is null)
                _edges.Add(new Edge(axis, grid.Axes[axis].Count - 1));
        }
    }

    public double UndefinedMass { get; private set; }

    public void Watch(ReadOnlySpan<double> masses, List<int>? undefined)
    {
        foreach (var edge in _edges)
            edge.Mass = Math.Max(edge.Mass, Math.Abs(Sum(edge, masses, [])));
        double stuck = 0;
        foreach (var node in undefined ?? [])
            stuck += masses[node];
        UndefinedMass = Math.Max(UndefinedMass, Math.Abs(stuck));
    }

    /// <summary>The mass times the time value that the option could still have had there.</summary>
    public double Cost(StrikeOption option, int state, Axis axis, double start, double spread, bool needsMean)
    {
        (start, spread) = (axis.Moved(start), spread * axis.Scale);
        var floor = axis.Layout.Floor ?? double.NegativeInfinity;
        double cost = 0;
        foreach (var edge in _edges)
        {
            var (level, timeValue) = (start, spread / 2);
            if (edge.Axis == state)
            {
                level = axis.Nodes[edge.Index];
                timeValue = Math.Min(Math.Max(timeValue, (double.IsFinite(floor) ? 0.2 : 1) * Math.Abs(level - start)), Math.Max(Math.Min(level, option.Strike) - floor, 0));
            }

            cost += edge.Mass * option.Kind switch
            {
                StrikeKind.European => timeValue + (needsMean ? Math.Abs(level - start) : 0),
                StrikeKind.Digital => double.MinNumber(timeValue / Math.Min(spread, Math.Abs(option.Strike - floor)), 0.5),
                _ => 0.5 / spread,
            };
        }

        return cost;
    }

    /// <summary>For any payoff: its own value on the edges, and its typical size.</summary>
    public double Cost(ReadOnlySpan<double> masses, ReadOnlySpan<double> payoff, double size)
    {
        double cost = 0;
        foreach (var edge in _edges)
            cost += Math.Abs(Sum(edge, masses, payoff)) + (edge.Mass * size);
        return cost;
    }

    /// <summary>Writes on the cut edges what a path that ends there may have cost, for a backward sweep to carry to today.</summary>
    public void Mark(ReadOnlySpan<double> payoff, double timeValue, Span<double> costs)
    {
        foreach (var edge in _edges)
        {
            var (first, step, count) = NodesOf(edge);
            for (int k = 0, node = first; k < count; k++, node += step)
                costs[node] = Math.Abs(payoff[node]) + timeValue;
        }
    }

    /// <summary>A payoff that is nothing on an edge may still be large past it.</summary>
    public double Beyond(Expr payoff, double[] slots, Axis[] axes)
    {
        double cost = 0;
        foreach (var edge in _edges)
        {
            var (axis, most) = (axes[edge.Axis], 0.0);
            var (middle, end) = (axis.Layout.Map.Of(axis.Unmoved(axis.Nodes[axis.Count / 2])), axis.Layout.Map.Of(axis.Unmoved(axis.Nodes[edge.Index])));
            slots[1 - edge.Axis] = axes.Length > 1 ? axes[1 - edge.Axis].Nodes[axes[1 - edge.Axis].Count / 2] : 0;
            foreach (var (stretch, share) in Probes)
            {
                slots[edge.Axis] = axis.Moved(axis.Layout.Map.Inverse(double.Lerp(middle, end, stretch)));
                most = payoff.Evaluate(slots) is var value && double.IsFinite(value) ? Math.Max(most, share * Math.Abs(value)) : most;
            }

            cost += edge.Mass * most;
        }

        return cost;
    }

    /// <summary>A kink in the first few cells from an edge is sampled as it is, which can misplace the mass beside it.</summary>
    public double KinksByWalls(Expr payoff, double[] slots, Axis[] axes, ReadOnlySpan<double> masses, ReadOnlySpan<double> values)
    {
        double cost = 0;
        Expr[] switches = [.. payoff.Switches()];
        for (var axis = 0; axis < axes.Length; axis++)
        {
            var stride = axis == 0 ? _grid.Columns : 1;
            for (var node = 0; node < _grid.Size && (axes[axis].Layout.Low ?? axes[axis].Layout.High) is not null; node++)
            {
                var cell = _grid.IndexAlong(axis, node);
                var fromEnd = Math.Min(cell, axes[axis].Count - 2 - cell);
                if (fromEnd is >= 0 and < SmoothingKernel.Width - 1 && (cell < axes[axis].Count / 2 ? axes[axis].Layout.Low : axes[axis].Layout.High) is not null
                    && switches.Any(@switch => IsAbove(@switch, node) != IsAbove(@switch, node + stride)))
                    cost += Math.Abs(values[node + stride] - values[node]) * Math.Abs(masses[cell == 0 ? node + stride : node]) * (fromEnd > SmoothingKernel.Radius + 1 ? 0.05 : 0.5);
            }
        }

        return cost;

        bool IsAbove(Expr @switch, int node)
        {
            for (var axis = 0; axis < axes.Length; axis++)
                slots[axis] = axes[axis].Nodes[_grid.IndexAlong(axis, node)];
            return @switch.Evaluate(slots) > 0;
        }
    }

    private (int First, int Step, int Count) NodesOf(Edge edge) =>
        edge.Axis == 0 ? (edge.Index * _grid.Columns, 1, _grid.Columns) : (edge.Index, _grid.Columns, _grid.Axes[0].Count);

    private double Sum(Edge edge, ReadOnlySpan<double> masses, ReadOnlySpan<double> factors)
    {
        var (first, step, count) = NodesOf(edge);
        double sum = 0;
        for (int k = 0, node = first; k < count; k++, node += step)
            sum += masses[node] * (factors.IsEmpty ? 1 : factors[node]);
        return sum;
    }

    private sealed record Edge(int Axis, int Index)
    {
        /// <summary>The most that it has held so far.</summary>
        public double Mass { get; set; }
    }
}
