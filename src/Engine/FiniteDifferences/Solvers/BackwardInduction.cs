using AeWeak.Engine.Meshes;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>Values on a mesh that move back in time.</summary>
internal interface IBackwardSweep
{
    /// <summary>Takes one of a leg's steps, and returns the time reached.</summary>
    double Step(Leg leg, int step);

    /// <summary>Turns the values just after a date's dividend into those just before it.</summary>
    void PayDividend(EventDate date);
}

/// <summary>A contract's event, as it acts on the values of one backward sweep.</summary>
internal interface IGridEvent
{
    Schedule Times { get; }

    /// <summary>Turns the values just after the event into those just before it.</summary>
    /// <param name="time">One of its times.</param>
    /// <param name="isCumDividend">Whether this is a continuous event's last chance before a dividend.</param>
    void Apply(double time, bool isCumDividend);
}

/// <summary>
/// An event that can act on values from which a dividend of its own date is already taken back. That interpolates values while they are
/// still smooth, where a jump would lose its moments on uneven nodes.
/// </summary>
internal interface IExDividendEvent : IGridEvent
{
    bool CanFollowDividend { get; }

    /// <summary>As <see cref="IGridEvent.Apply"/> does, but each node looks at where the dividend takes it.</summary>
    void ApplyExDividend(double time, double dividend);
}

/// <summary>The backward driver: steps from an expiry to today, with the events and the dividends in the reverse of <see cref="EventDate"/>'s order.</summary>
internal static class BackwardInduction
{
    /// <summary>As a share of the expiry: by how much a step's end may miss the date that it was meant to end on.</summary>
    private const double Rounding = 1e-12;

    public static void Run(Sweep sweep, Leg[] legs, IGridEvent[] events, DividendDrop dividends) =>
        Run(new OnGrid(sweep, dividends), legs, EventDate.All(Array.ConvertAll(events, @event => @event.Times), dividends.Dividends, legs[0].From), events);

    /// <param name="sweep">Holds the values just after the expiry's events.</param>
    /// <param name="legs">From the expiry back to today. Each date ends a step.</param>
    /// <param name="dates">Of the events and the dividends.</param>
    /// <param name="events">In the contract's order.</param>
    public static void Run(IBackwardSweep sweep, Leg[] legs, EventDate[] dates, IGridEvent[] events)
    {
        var (expiry, next) = (legs[0].From, dates.Length - 1);
        var continuous = EventDate.ContinuousAmong(Array.ConvertAll(events, @event => @event.Times));
        ArriveAt(expiry);
        foreach (var leg in legs)
        {
            for (var step = 0; step < leg.Steps; step++)
                ArriveAt(sweep.Step(leg, step));
        }

        void ArriveAt(double now)
        {
            var first = next;
            for (; next >= 0 && dates[next].Time >= now - (Rounding * expiry); next--)
            {
                var date = dates[next];
                if (date.Dividend > 0)
                    PayDividend(date);
                else
                    Apply(date.Events, date.Time, isCumDividend: false);
                Apply(date.CumDividend, date.Time, isCumDividend: true);
            }

            if (next == first)
                Apply(continuous, now, isCumDividend: false);
        }

        void PayDividend(EventDate date)
        {
            var eventsFollow = Array.TrueForAll(date.Events, index => events[index] is IExDividendEvent { CanFollowDividend: true });
            if (!eventsFollow)
                Apply(date.Events, date.Time, isCumDividend: false);
            sweep.PayDividend(date);
            for (var i = date.Events.Length - 1; eventsFollow && i >= 0; i--)
                ((IExDividendEvent)events[date.Events[i]]).ApplyExDividend(date.Time, date.Dividend);
        }

        void Apply(int[] indices, double time, bool isCumDividend)
        {
            for (var i = indices.Length - 1; i >= 0; i--)
                events[indices[i]].Apply(time, isCumDividend);
        }
    }

    private sealed class OnGrid(Sweep sweep, DividendDrop dividends) : IBackwardSweep
    {
        public double Step(Leg leg, int step) => sweep.Step(leg, step);

        public void PayDividend(EventDate date) => dividends.Apply(sweep, date.Time);
    }
}
