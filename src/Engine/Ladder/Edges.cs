using AeWeak.Engine.Grids;
using AeWeak.Engine.Products;

namespace AeWeak.Engine.Ladder;

/// <summary>Watches the mass that reaches a grid's cut edges, and bounds what stopping it there does to a price.</summary>
internal sealed class Edges
{
    private readonly Grid _grid;
    private readonly List<Edge> _edges = [];

    public Edges(Grid grid, GridDomain domain)
    {
        _grid = grid;
        for (var axis = 0; axis < grid.Axes.Length; axis++)
        {
            // A point mass that the drift carries leaves ripples on the edges, which mean nothing. Nor does mass that explodes.
            if (domain.IsCarried(axis))
                continue;
            if (domain.Layouts[axis].IsCutBelow && !(domain.MustReach < 0))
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
        var floor = axis.Layout.Low?.Level ?? axis.Layout.Map.Low?.Level ?? double.NegativeInfinity;
        double cost = 0;
        foreach (var edge in _edges)
        {
            var (level, timeValue) = (start, spread / 2);
            if (edge.Axis == state)
            {
                level = axis.Nodes[edge.Index];
                timeValue = Math.Min(Math.Max(timeValue, 0.2 * Math.Abs(level - start)), Math.Max(Math.Min(level, option.Strike) - floor, 0));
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

    private double Sum(Edge edge, ReadOnlySpan<double> masses, ReadOnlySpan<double> factors)
    {
        var (first, step, count) = edge.Axis == 0 ? (edge.Index * _grid.Columns, 1, _grid.Columns) : (edge.Index, _grid.Columns, _grid.Axes[0].Count);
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
