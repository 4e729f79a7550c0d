using AeWeak.Engine.FiniteDifferences;

namespace AeWeak.Engine.Books.Ladders;

/// <summary>A position in a barrier or in an option with early exercise, from each start of a ladder.</summary>
internal sealed class EventSubtotals(StateLadder ladder, Position position)
{
    private readonly PathOption _option = (PathOption)position.Option;

    private bool KnocksIn => _option is BarrierOption { KnocksIn: true };

    /// <summary>Some start is likely to stand beside an American's boundary, where errors follow no rate.</summary>
    private double Caution => _option is American ? 2 : 1;

    /// <summary>Null for a start that must be priced on its own, such as one past the barrier.</summary>
    public Subtotal?[] Price(double budget)
    {
        var subtotals = new Subtotal?[ladder.Requests.Length];
        int[] live = [.. Enumerable.Range(0, subtotals.Length).Where(start => _option is not BarrierOption barrier || !barrier.IsHit(ladder.Requests[start].Underlying))];
        if (live.Length < StateLadder.LeastStarts)
            return subtotals;
        var own = new StateLadder(Array.ConvertAll(live, start => ladder.Requests[start]), ladder.Method);
        var middle = own.Metered(own.Middle);
        if (MartingaleDefect.IsPossible(middle, _option.Expiry))
            return subtotals;

        // A knock-in leaves half of its tolerance to its European.
        var discount = middle.Process.Discount(_option.Expiry);
        double[] allowed = [.. own.Tolerances.Select(tolerance => tolerance.For(_option, 0))];
        var values = own.Climb([_option], Array.ConvertAll(allowed, whole => whole / discount / Caution / (KnocksIn ? 2 : 1)), middle.Scales.Of(_option) + Math.Abs(_option.Strike), budget * live.Length);
        for (var i = 0; i < live.Length; i++)
        {
            if (values[i] is { } held && Settled(own, i, discount * Math.Max(held.Value, 0), Caution * discount * held.Error) is var (price, error) && error <= allowed[i])
                subtotals[live[i]] = new Subtotal([position.Index], position.Size * price, Math.Abs(position.Size) * error, []);
        }

        return subtotals;
    }

    /// <summary>The sweep values what a barrier ends, and an option that is not exercised today.</summary>
    private (double Price, double Error)? Settled(StateLadder own, int start, double held, double error)
    {
        if (_option is not BarrierOption)
            return (_option.EventTimes?[0] > 0 ? held : Math.Max(held, _option.OnEvent(own.Requests[start].Underlying)), error);
        if (!KnocksIn)
            return (held, error);
        var request = own.Requests[start];
        return Pricer.Price(request.Model, request.Market, [_option.Vanilla], own.Method, cancellation: request.Meter.Cancellation) is [{ Warnings: [], ErrorEstimate: { } estimate } whole]
            ? (Math.Max(whole.Price - held, 0), estimate + error)
            : null;
    }
}
