using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Grids;

/// <summary>Equal steps from one stop to the next, which share one factored matrix if the coefficients are constant.</summary>
internal readonly record struct Leg(double From, double To, int Steps);

/// <summary>Uneven dated steps, at any level of refinement.</summary>
internal sealed class TimeMesh
{
    public const double Growth = 1.5;

    private const int SearchPoints = 4096;

    private readonly List<Leg> _legs = [];

    /// <summary>Cuts a sweep into legs.</summary>
    /// <param name="start">Where the sweep starts: today, or an expiry.</param>
    /// <param name="dates">When values are needed, in the sweep's order.</param>
    /// <param name="stops">Times on which a step must end: events, and kinks of the coefficients.</param>
    /// <param name="steps">How many lead up to any date, at level 0.</param>
    public TimeMesh(double start, double[] dates, IEnumerable<double> stops, double steps)
    {
        Dates = dates;
        var sign = Math.Sign(dates[^1] - start);
        var pending = new Queue<double>(stops.Where(stop => Age(stop) > 0 && Age(stop) < Age(dates[^1])).Distinct().OrderBy(Age));
        var from = start;
        for (var next = 0; next < dates.Length;)
        {
            // Dates within a factor of two share their steps, and are read from inside them.
            var last = next;
            while (last + 1 < dates.Length && Age(dates[last + 1]) <= 2 * Age(dates[next]))
                last++;
            var length = Math.Sqrt(Age(dates[next]) * Age(dates[last])) / steps;
            while (from != dates[last])
            {
                var to = pending.TryPeek(out var stop) && Age(stop) <= Age(dates[last]) ? pending.Dequeue() : dates[last];
                _legs.Add(new Leg(from, to, (int)Math.Max(Math.Round(Math.Abs(to - from) / length), 1)));
                from = to;
            }

            next = last + 1;
        }

        double Age(double time) => sign * (time - start);
    }

    public double[] Dates { get; }

    public int LegCount => _legs.Count;

    public IEnumerable<Leg> Legs(int level) => _legs.Select(leg => leg with { Steps = (int)Math.Ceiling(leg.Steps * Math.Pow(Growth, level)) });

    public int Steps(int level) => Legs(level).Sum(leg => leg.Steps);

    /// <summary>The times at which a coefficient has a kink or a jump that does not depend on the state.</summary>
    public static IEnumerable<double> Kinks(Process process, double horizon)
    {
        var slots = (double[])process.Slots.Clone();
        foreach (var @switch in process.Dynamics.Switches.Where(@switch => @switch.Variables == Symbol.Time.Variables))
        {
            var (before, wasAbove) = (0.0, IsAbove(0));
            for (var point = 1; point <= SearchPoints; point++)
            {
                var after = horizon * point / SearchPoints;
                if (IsAbove(after) != wasAbove)
                {
                    var (low, high) = (before, after);
                    for (var round = 0; round < 45; round++)
                        (low, high) = IsAbove((low + high) / 2) == wasAbove ? ((low + high) / 2, high) : (low, (low + high) / 2);
                    if (high > 1e-9 * horizon && high < (1 - 1e-9) * horizon)
                        yield return high;
                    wasAbove = !wasAbove;
                }

                before = after;
            }

            bool IsAbove(double time)
            {
                slots[Symbol.TimeSlot] = time;
                return @switch.Evaluate(slots) > 0;
            }
        }
    }
}
