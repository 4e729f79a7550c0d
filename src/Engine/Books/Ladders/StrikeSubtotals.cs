using AeWeak.Engine.FiniteDifferences;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Books.Ladders;

/// <summary>The sum of Europeans and digitals from each start of a ladder, with the forwards and their leaks added off the grid.</summary>
internal sealed class StrikeSubtotals
{
    private readonly StateLadder _ladder;
    private readonly Position[] _positions;
    private readonly ExpiringPayoff[] _payoffs;
    private readonly bool _knowsForwards;

    /// <summary>The positions are in order of expiry.</summary>
    public StrikeSubtotals(StateLadder ladder, Position[] positions)
    {
        (_ladder, _positions) = (ladder, positions);
        _knowsForwards = Forwards.Growing(ladder.Requests[ladder.Middle].Process, positions[^1].Option.Expiry) is not null;
        _payoffs = [.. positions.GroupBy(position => position.Option.Expiry, (_, alike) => new ExpiringPayoff([.. alike], holdsForwards: !_knowsForwards))];
    }

    /// <summary>Null for a start that must be priced on its own.</summary>
    public Subtotal?[] Price(double budget)
    {
        var (middle, count) = (_ladder.Requests[_ladder.Middle], _ladder.Requests.Length);
        var leaks = Leaks(_ladder.Middle);
        if ((leaks is not null && !_knowsForwards) || FellerTest.OutgrowsItself(middle, _payoffs[^1].Expiry))
            return new Subtotal?[count];

        double[] allowed = [.. _ladder.Tolerances.Select(allowance => _payoffs.Sum(payoff => payoff.ByKind.Sum(kind => kind.Units * allowance.For(kind.Option, 0))))];
        var size = _positions.Sum(position => Math.Abs(position.Size) * (middle.Scales.Of(position.Option) + (position.Option is European european ? Math.Abs(european.Strike) : 0)));
        var values = _ladder.Climb(
            [.. _payoffs.SelectMany(payoff => payoff.ByKind.Select(kind => kind.Option))],
            leaks is null ? allowed : Array.ConvertAll(allowed, whole => 0.75 * whole),
            size,
            budget,
            (request, domain, steps, pieces) => PortfolioSolver.On(request, _payoffs, domain, steps, pieces));

        // Where the underlying's scale plays no part in the model, its level has none in the leak.
        var state = middle.Process.UnderlyingState;
        var isScaleFree = leaks is not null && middle.Process.Dimension == 2 && middle.Process.HasRemovableScale(state);
        Dictionary<double, GridValue[]?> known = new() { [Key(_ladder.Middle)] = leaks };
        int[] indices = [.. _positions.Select(position => position.Index)];
        var (least, most) = (_positions.All(position => position.Size > 0) ? 0 : double.NegativeInfinity, _positions.All(position => position.Size < 0) ? 0 : double.PositiveInfinity);
        return [.. values.Select((value, start) =>
            value is not null && WithForwards(start, value, indices, leaks is null ? null : KnownLeaks(start)) is var sum && sum.Error <= allowed[start] && double.IsFinite(sum.Value)
                ? sum with { Value = Math.Clamp(sum.Value, least, most) }
                : null)];

        double Key(int start) => isScaleFree ? _ladder.Requests[start].Process.Slots[1 - state] : start;

        GridValue[]? KnownLeaks(int start) => known.TryGetValue(Key(start), out var shares) ? shares : known[Key(start)] = Leaks(start);
    }

    private GridValue[]? Leaks(int start)
    {
        var (request, last) = (_ladder.Metered(start), _payoffs[^1].Expiry);
        var share = _payoffs.Min(payoff => payoff.ByKind.Min(kind => _ladder.Tolerances[start].Target(kind.Option) / request.Scales.Of(kind.Option)));
        var tolerance = share / (8 * Math.Max(1, request.Market.Discount(last) * request.Market.Growth(last)));
        return MartingaleDefect.Shares(request, [.. _payoffs.Select(payoff => payoff.Expiry)], Math.Min(tolerance, 1e-4), request.Meter.Limit / 6);
    }

    private Subtotal WithForwards(int start, GridValue onGrid, int[] indices, GridValue[]? leaks)
    {
        var (process, value, error) = (_ladder.Requests[start].Process, onGrid.Value, onGrid.Error);
        List<(int, PricingWarning)> warnings = [];
        for (var date = 0; date < _payoffs.Length && _knowsForwards; date++)
        {
            var (payoff, leak) = (_payoffs[date], leaks?[date]);
            var (forward, discount) = (Forwards.Growing(process, payoff.Expiry)!.Value, process.Discount(payoff.Expiry));
            var height = leak is null ? 0 : forward - StateRange.Of(process, process.UnderlyingState, payoff.Expiry).Map.Low!.Value.Level;
            value += discount * ((payoff.Calls * (forward - (height * (leak?.Value ?? 0)))) - payoff.CallStrikes);
            error += discount * Math.Abs(payoff.Calls) * height * (leak?.Error ?? 0);
            if (MartingaleDefect.Warning(leak) is { } warning)
                warnings.AddRange(payoff.Positions.Select(position => (position.Index, warning)));
        }

        return new Subtotal(indices, value, error, warnings);
    }
}
