using AeWeak.Engine.Meshes;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// Holdings of Europeans and digitals of one expiry, as one payoff along the underlying's axis. A call is its put and a
/// forward contract, which stays off the grid if its value is known.
/// </summary>
internal sealed class ExpiringPayoff
{
    /// <summary>What an unsmoothed kink misplaces at most, in cells times a node's probability; and a jump, in that probability.</summary>
    private const double MisplacedByKink = 0.125, MisplacedByJump = 0.5;

    private readonly (Vanilla Vanilla, double Size)[] _holdings;
    private readonly bool _holdsForwards;
    private readonly double _grossCalls, _digitalCalls;

    public ExpiringPayoff((Vanilla Vanilla, double Size)[] holdings, bool holdsForwards)
    {
        (_holdings, Expiry, _holdsForwards) = (holdings, holdings[0].Vanilla.Expiry, holdsForwards);
        foreach (var (call, size) in holdings.Where(holding => holding.Vanilla.Right == Right.Call))
        {
            if (call.IsEuropean)
                (Calls, CallStrikes, _grossCalls) = (Calls + size, CallStrikes + (size * call.Strike), _grossCalls + Math.Abs(size));
            else
                _digitalCalls += size;
        }

        var kinds = holdings.GroupBy(holding => holding.Vanilla.Kind);
        ByKind = [.. kinds.Select(alike => (alike.First().Vanilla, alike.Sum(holding => Math.Abs(holding.Size))))];
    }

    public double Expiry { get; }

    /// <summary>The net units of the calls.</summary>
    public double Calls { get; }

    /// <summary>The sum of their strikes, each times its units.</summary>
    public double CallStrikes { get; }

    /// <summary>One contract of each kind, whose tolerance the others share, with the kind's units by size.</summary>
    public (Vanilla Vanilla, double Units)[] ByKind { get; }

    /// <summary>
    /// Each node pays for the share of its smoothing kernel that lies below a strike, so a kink costs no order. That fails
    /// beside an end of the axis, where the costs bound what is misplaced.
    /// </summary>
    public (double[] Values, double[] InterpolationCosts) On(Axis axis)
    {
        var nodes = axis.Nodes;
        var (values, costs) = (new double[nodes.Length], new double[nodes.Length]);

        // What every node up to an index pays, as cash less so many units of the underlying.
        var (cash, units) = (new double[nodes.Length], new double[nodes.Length]);
        foreach (var (vanilla, size) in _holdings)
        {
            var (ownCash, ownUnits) = vanilla.IsEuropean ? (size * vanilla.Strike, size) : (-vanilla.Sign * size, 0);
            if (vanilla.Strike < nodes[0])
                continue;
            var index = vanilla.Strike >= nodes[^1] ? nodes.Length - 1 : axis.IndexOf(vanilla.Strike);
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
                var misplaced = Math.Abs(size) * (vanilla.IsEuropean ? MisplacedByKink * (nodes[cell + 1] - nodes[cell]) : MisplacedByJump);
                costs[cell] += cell > 0 || (vanilla.Strike == nodes[0] && vanilla.IsDigital) ? misplaced : 0;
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

    /// <summary>At each level, about the most that the holdings could still gain or lose if a path were stopped there.</summary>
    public double[] TimeValues(Axis axis, PricingRequest request)
    {
        var (start, spread) = (axis.Moved(request.Underlying), axis.Scale * request.Scales.Deviation(Expiry));
        var floor = axis.Layout.Floor ?? double.NegativeInfinity;
        var highestStrike = _holdings.Max(holding => holding.Vanilla.Strike);
        var europeans = ByKind.Sum(kind => kind.Vanilla.IsEuropean ? kind.Units : 0);
        var digitals = ByKind.Sum(kind => kind.Vanilla.IsDigital ? kind.Units : 0);
        return Array.ConvertAll(axis.Nodes, level =>
            (europeans * TruncationBoundaries.TimeValue(level, start, spread, highestStrike, floor))
            + (digitals / 2)
            + (_holdsForwards ? _grossCalls * Math.Abs(level - start) : 0));
    }
}
