using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>The ends at which a grid cuts a state's range short. It bounds what stopping paths there does to a price.</summary>
internal sealed class TruncationBoundaries
{
    /// <summary>Of the underlying's deviation. An option at the money has 0.4 of it in time value, and any other less.</summary>
    public const double TimeValueShare = 0.5;

    /// <summary>Of the distance travelled. Above a floor the noise shrinks with the level, and so does the time value that is left.</summary>
    private const double ShareAboveFloor = 0.2;

    /// <summary>A digital's value can change by no more than this on average, from a boundary on either side.</summary>
    private const double MostOfDigital = 0.5;

    /// <summary>How much farther out a payoff is probed, and about what share of a boundary's probability gets past the probe before.</summary>
    private static readonly (double Stretch, double Share)[] Probes = [(1.15, 1), (1.4, 2e-2), (2, 1e-5)];

    private readonly Grid _grid;
    private readonly List<End> _ends = [];

    public TruncationBoundaries(Grid grid, GridDomain domain)
    {
        _grid = grid;
        for (var axis = 0; axis < grid.Axes.Length; axis++)
        {
            // A point mass that the drift carries leaves ripples on the ends, which mean nothing. Nor does probability that explodes.
            if (domain.IsCarried(axis) || domain.RequiredLevel is not null)
                continue;
            if (domain.Layouts[axis].IsCutBelow)
                _ends.Add(new End(axis, 0));
            if (domain.Layouts[axis].IsCutAbove)
                _ends.Add(new End(axis, grid.Axes[axis].Count - 1));
        }
    }

    /// <summary>The most so far on nodes where the model has no value.</summary>
    public double UndefinedProbability { get; private set; }

    /// <summary>About the most that a put or a call could still gain at a level of the underlying.</summary>
    public static double TimeValue(double level, double start, double spread, double strike, double floor) => Math.Min(
        Math.Max(TimeValueShare * spread, (double.IsFinite(floor) ? ShareAboveFloor : 1) * Math.Abs(level - start)),
        Math.Max(Math.Min(level, strike) - floor, 0));

    /// <summary>After each step of the forward equation.</summary>
    public void Watch(ReadOnlySpan<double> probabilities, List<int>? undefined)
    {
        foreach (var end in _ends)
            end.Probability = Math.Max(end.Probability, Math.Abs(Sum(end, probabilities, [])));
        double stuck = 0;
        foreach (var node in undefined ?? [])
            stuck += probabilities[node];
        UndefinedProbability = Math.Max(UndefinedProbability, Math.Abs(stuck));
    }

    /// <summary>Each end's probability times the time value that the contract could still have had there.</summary>
    public double Cost(Vanilla vanilla, int state, Axis axis, double start, double spread, bool needsMean)
    {
        (start, spread) = (axis.Moved(start), spread * axis.Scale);
        var floor = axis.Layout.Floor ?? double.NegativeInfinity;
        double cost = 0;
        foreach (var end in _ends)
        {
            var level = end.Axis == state ? axis.Nodes[end.Index] : start;
            var timeValue = end.Axis == state ? TimeValue(level, start, spread, vanilla.Strike, floor) : TimeValueShare * spread;
            cost += end.Probability * vanilla.Kind switch
            {
                StrikeKind.European => timeValue + (needsMean ? Math.Abs(level - start) : 0),
                StrikeKind.Digital => double.MinNumber(timeValue / Math.Min(spread, Math.Abs(vanilla.Strike - floor)), MostOfDigital),
                _ => MostOfDigital / spread,
            };
        }

        return cost;
    }

    /// <summary>For any payoff: its own value on the ends, and its typical size.</summary>
    public double Cost(ReadOnlySpan<double> probabilities, ReadOnlySpan<double> payoff, double size)
    {
        double cost = 0;
        foreach (var end in _ends)
            cost += Math.Abs(Sum(end, probabilities, payoff)) + (end.Probability * size);
        return cost;
    }

    /// <summary>Writes on the ends what a path that stops there may have cost, for the backward equation to carry to today.</summary>
    public void Mark(ReadOnlySpan<double> payoff, double timeValue, Span<double> costs)
    {
        foreach (var end in _ends)
        {
            var (first, step, count) = NodesOf(end);
            for (int k = 0, node = first; k < count; k++, node += step)
                costs[node] = Math.Abs(payoff[node]) + timeValue;
        }
    }

    /// <summary>A payoff that is nothing on an end may still be large past it.</summary>
    public double Beyond(Expr payoff, double[] slots, Axis[] axes)
    {
        double cost = 0;
        foreach (var end in _ends)
        {
            var (axis, most) = (axes[end.Axis], 0.0);
            var map = axis.Layout.Map;
            var (middle, last) = (map.Of(axis.Unmoved(axis.Nodes[axis.Count / 2])), map.Of(axis.Unmoved(axis.Nodes[end.Index])));
            slots[1 - end.Axis] = axes.Length > 1 ? axes[1 - end.Axis].Nodes[axes[1 - end.Axis].Count / 2] : 0;
            foreach (var (stretch, share) in Probes)
            {
                slots[end.Axis] = axis.Moved(map.Inverse(double.Lerp(middle, last, stretch)));
                most = payoff.Evaluate(slots) is var value && double.IsFinite(value) ? Math.Max(most, share * Math.Abs(value)) : most;
            }

            cost += end.Probability * most;
        }

        return cost;
    }

    private (int First, int Step, int Count) NodesOf(End end) =>
        end.Axis == 0 ? (end.Index * _grid.Columns, 1, _grid.Columns) : (end.Index, _grid.Columns, _grid.Axes[0].Count);

    private double Sum(End end, ReadOnlySpan<double> probabilities, ReadOnlySpan<double> factors)
    {
        var (first, step, count) = NodesOf(end);
        double sum = 0;
        for (int k = 0, node = first; k < count; k++, node += step)
            sum += probabilities[node] * (factors.IsEmpty ? 1 : factors[node]);
        return sum;
    }

    private sealed record End(int Axis, int Index)
    {
        /// <summary>The most that it has held so far.</summary>
        public double Probability { get; set; }
    }
}
