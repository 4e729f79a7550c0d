using AeWeak.Engine.Books.Ladders;
using AeWeak.Engine.Meshes;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// The Europeans and digitals of one expiry, as one payoff along the underlying's axis. A call is its put and a forward
/// contract, which stays off the grid if its value is known.
/// </summary>
internal sealed class ExpiringPayoff
{
    private readonly bool _holdsForwards;
    private readonly double _grossCalls, _digitalCalls;

    public ExpiringPayoff(Position[] positions, bool holdsForwards)
    {
        (Positions, Expiry, _holdsForwards) = (positions, positions[0].Option.Expiry, holdsForwards);
        foreach (var (_, option, size) in positions)
        {
            if (option is European { Right: Right.Call } call)
                (Calls, CallStrikes, _grossCalls) = (Calls + size, CallStrikes + (size * call.Strike), _grossCalls + Math.Abs(size));
            _digitalCalls += option is Digital { Right: Right.Call } ? size : 0;
        }

        ByKind = [.. positions.GroupBy(position => position.Option is Digital, (_, alike) => (alike.First().Option, alike.Sum(position => Math.Abs(position.Size))))];
    }

    public Position[] Positions { get; }

    public double Expiry { get; }

    /// <summary>The net units of the calls.</summary>
    public double Calls { get; }

    /// <summary>The sum of their strikes, each times its units.</summary>
    public double CallStrikes { get; }

    /// <summary>One option of each kind, whose tolerance the others share, with the kind's units by size.</summary>
    public (Option Option, double Units)[] ByKind { get; }

    /// <summary>
    /// Each node pays for the share of its cardinal function that lies below a strike, so a kink costs no order. That fails
    /// beside a wall, where the costs bound what is misplaced.
    /// </summary>
    public (double[] Values, double[] WallCosts) On(Axis axis)
    {
        var nodes = axis.Nodes;
        var (values, costs) = (new double[nodes.Length], new double[nodes.Length]);

        // What every node up to an index pays, as cash less so many units of the underlying.
        var (cash, units) = (new double[nodes.Length], new double[nodes.Length]);
        foreach (var (_, claim, size) in Positions)
        {
            var option = (StrikeOption)claim;
            var (ownCash, ownUnits) = option is European ? (size * option.Strike, size) : (-option.Sign * size, 0);
            if (option.Strike < nodes[0])
                continue;
            var index = option.Strike >= nodes[^1] ? nodes.Length - 1 : axis.IndexOf(option.Strike);
            var cell = Math.Clamp((int)index, 0, nodes.Length - 1);
            var first = cell + 1 - SmoothingKernel.Radius;
            var isInside = first >= 1 && first + SmoothingKernel.Width < nodes.Length;
            cash[isInside ? first - 1 : cell] += ownCash;
            units[isInside ? first - 1 : cell] += ownUnits;
            if (isInside)
            {
                var shares = SmoothingKernel.Shares(index - cell).Below;
                for (var k = 0; k < SmoothingKernel.Width; k++)
                    values[first + k] += shares[k] * (ownCash - (ownUnits * nodes[first + k]));
            }
            else if (cell + 1 < nodes.Length)
            {
                var misplaced = Math.Abs(size) * (option is European ? (nodes[cell + 1] - nodes[cell]) / 8 : 0.5);
                costs[cell] += cell > 0 || option.Strike == nodes[0] && option is Digital ? misplaced : 0;
                costs[cell + 1] += misplaced;
            }
        }

        var (cashAbove, unitsAbove) = _holdsForwards ? (_digitalCalls - CallStrikes, -Calls) : (_digitalCalls, 0);
        for (var j = nodes.Length - 1; j >= 0; j--)
        {
            (cashAbove, unitsAbove) = (cashAbove + cash[j], unitsAbove + units[j]);
            values[j] += cashAbove - (unitsAbove * nodes[j]);
        }

        return (values, costs);
    }

    /// <summary>At each level, about the most that the positions could still gain or lose if a path were stopped there.</summary>
    public double[] TimeValues(Axis axis, PricingRequest request)
    {
        var (start, spread) = (axis.Moved(request.Underlying), axis.Scale * request.Scales.Deviation(Expiry));
        var floor = axis.Layout.Floor ?? double.NegativeInfinity;
        var ceiling = Positions.Max(position => ((StrikeOption)position.Option).Strike);
        var (europeans, digitals) = (ByKind.Sum(kind => kind.Option is European ? kind.Units : 0), ByKind.Sum(kind => kind.Option is Digital ? kind.Units : 0));
        return Array.ConvertAll(axis.Nodes, level =>
        {
            var distance = Math.Abs(level - start);
            var timeValue = Math.Min(Math.Max(spread / 2, (double.IsFinite(floor) ? 0.2 : 1) * distance), Math.Max(Math.Min(level, ceiling) - floor, 0));
            return (europeans * timeValue) + (digitals / 2) + (_holdsForwards ? _grossCalls * distance : 0);
        });
    }
}
