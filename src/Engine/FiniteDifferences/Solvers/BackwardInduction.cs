using AeWeak.Engine.Meshes;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>A contract's event, as it acts on the vectors of one backward sweep.</summary>
internal interface IGridEvent
{
    Schedule Times { get; }

    /// <summary>Turns the values just after the event into those just before it.</summary>
    /// <param name="time">One of its times.</param>
    /// <param name="isCumDividend">Whether this is a continuous event's last chance before a dividend.</param>
    void Apply(double time, bool isCumDividend);
}

/// <summary>The backward driver: steps from an expiry to today, with the events and the dividends in the reverse of <see cref="EventDate"/>'s order.</summary>
internal static class BackwardInduction
{
    /// <summary>As a share of the expiry: by how much a step's end may miss the date that it was meant to end on.</summary>
    private const double Rounding = 1e-12;

    /// <param name="sweep">Holds the values just after the expiry's events.</param>
    /// <param name="legs">From the expiry back to today. Each date of an event or a dividend ends a step.</param>
    /// <param name="events">In the contract's order.</param>
    /// <param name="dividends">For the same sweep.</param>
    public static void Run(Sweep sweep, Leg[] legs, IGridEvent[] events, DividendDrop dividends)
    {
        var expiry = legs[0].From;
        var schedules = Array.ConvertAll(events, @event => @event.Times);
        var dates = new Stack<EventDate>(EventDate.All(schedules, dividends.Dividends, expiry));
        var continuous = EventDate.ContinuousAmong(schedules);
        ApplyEventsAt(expiry);
        foreach (var leg in legs)
        {
            for (var step = 0; step < leg.Steps; step++)
                ApplyEventsAt(sweep.Step(leg, step));
        }

        void ApplyEventsAt(double now)
        {
            var isDate = false;
            for (; dates.TryPeek(out var date) && date.Time >= now - (Rounding * expiry); dates.Pop())
            {
                Apply(date.Events, date.Time, isCumDividend: false);
                dividends.Apply(sweep, date.Time);
                Apply(date.CumDividend, date.Time, isCumDividend: true);
                isDate = true;
            }

            if (!isDate)
                Apply(continuous, now, isCumDividend: false);
        }

        void Apply(int[] indices, double time, bool isCumDividend)
        {
            for (var i = indices.Length - 1; i >= 0; i--)
                events[indices[i]].Apply(time, isCumDividend);
        }
    }
}
