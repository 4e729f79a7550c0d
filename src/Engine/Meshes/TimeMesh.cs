using AeWeak.Engine.Models;

namespace AeWeak.Engine.Meshes;

/// <summary>Where the steps after a kink are short.</summary>
internal enum Grading
{
    None,
    AtStart,
    AtBothEnds,
}

/// <summary>Uneven dated steps, at any level of refinement.</summary>
internal sealed class TimeMesh
{
    public const double Growth = 1.5;

    /// <summary>Each leg with its steps at level 0, which need not be whole.</summary>
    private readonly List<(Leg Leg, double Steps)> _legs = [];

    /// <summary>Cuts a sweep into legs.</summary>
    /// <param name="start">Where the sweep starts: today, or an expiry.</param>
    /// <param name="dates">When values are needed, in the sweep's order.</param>
    /// <param name="stops">Times on which a step must end: a product's events.</param>
    /// <param name="steps">How many lead up to any date, at level 0.</param>
    /// <param name="pieces">Of coefficients that vary in time. Each gets its share of the steps, and every date then ends a step.</param>
    public TimeMesh(double start, double[] dates, IEnumerable<double> stops, double steps, Piece[]? pieces = null)
    {
        Dates = dates;
        var sign = Math.Sign(dates[^1] - start);
        stops = pieces is null ? stops : [.. stops, .. dates, .. pieces.Select(piece => piece.To)];
        var pending = new Queue<double>(stops.Where(stop => Age(stop) > 0 && Order(stop) < Order(dates[^1])).Distinct().OrderBy(Order));
        var from = start;
        for (var next = 0; next < dates.Length;)
        {
            // Dates within a factor of two share their steps, and are read from inside them.
            var last = next;
            while (last + 1 < dates.Length && Age(dates[last + 1]) <= 2 * Age(dates[next]))
                last++;
            var length = Math.Sqrt(Age(dates[next])) * Math.Sqrt(Age(dates[last])) / steps;
            while (from != dates[last])
            {
                var to = pending.TryPeek(out var stop) && Order(stop) <= Order(dates[last]) ? pending.Dequeue() : dates[last];
                var middle = (from + to) / 2;
                var stepsPerYear = 1 / length;
                if (pieces?.First(piece => piece.To >= middle) is { } within)
                    stepsPerYear = Math.Max(stepsPerYear, steps * within.Share / (within.To - within.From));
                _legs.Add((new Leg(from, to, 1), Math.Max(Math.Round(Math.Abs(to - from) * stepsPerYear), 1)));
                from = to;
            }

            next = last + 1;
        }

        double Age(double time) => sign * (time - start);

        // Two times may round to one age.
        double Order(double time) => sign * time;
    }

    private TimeMesh(double[] dates) => Dates = dates;

    public double[] Dates { get; }

    /// <summary>How many times the steps change their length, each of which needs a new factoring.</summary>
    public int Lengths => _legs.Count == 1 ? 1 : 1 + Legs(0).Zip(Legs(0).Skip(1)).Count(pair => DifferInLength(pair.First, pair.Second));

    /// <summary>
    /// For values that have a kink or a jump at the start and at some times after it. The error of the steps after each is smoothed
    /// only by the time that is left to the next date, so they share the steps by the root of that time, however short it is.
    /// </summary>
    /// <param name="start">Where the sweep starts: today, or an expiry.</param>
    /// <param name="dates">When values are needed, in the sweep's order. Each ends a step.</param>
    /// <param name="rough">The times of later kinks and jumps.</param>
    /// <param name="stops">Other times on which a step must end.</param>
    /// <param name="steps">From a kink to the next date, at level 0.</param>
    /// <param name="pieces">Of coefficients that vary in time.</param>
    /// <param name="grading">Of the steps from each kink to the next date.</param>
    public static TimeMesh FromKinks(double start, double[] dates, double[] rough, IEnumerable<double> stops, double steps, Piece[]? pieces, Grading grading)
    {
        var (mesh, sign) = (new TimeMesh(dates), Math.Sign(dates[^1] - start));
        var ends = dates.Concat(rough).Concat(stops).Concat((pieces ?? []).Select(piece => piece.To));
        var (from, origin, next, kinks) = (start, start, 0, rough.ToHashSet());
        foreach (var to in ends.Where(end => sign * end > sign * start && sign * end <= sign * dates[^1]).Distinct().OrderBy(end => sign * end))
        {
            var horizon = Math.Abs(dates[next] - origin);
            var (first, last) = (Math.Abs(from - origin) / horizon, Math.Abs(to - origin) / horizon);
            var share = grading == Grading.AtBothEnds ? TwoSidedGrading.PositionOf(last) - TwoSidedGrading.PositionOf(first)
                : grading == Grading.AtStart || (from == origin && kinks.Contains(to)) ? Math.Sqrt(last) - Math.Sqrt(first)
                : last - first;
            if (pieces?.First(piece => piece.To >= (from + to) / 2) is { } within)
                share = Math.Max(share, within.Share * Math.Abs(to - from) / (within.To - within.From));
            var leg = new Leg(from, to, 1) { Origin = grading == Grading.None ? null : origin, Horizon = grading == Grading.AtBothEnds ? dates[next] : null };
            mesh._legs.Add((leg, Math.Max(steps * share, 1)));
            (from, origin, next) = (to, kinks.Contains(to) ? to : origin, to == dates[next] ? next + 1 : next);
        }

        return mesh;
    }

    /// <summary>Those of a level, with each step cut in so many.</summary>
    public IEnumerable<Leg> Legs(int level, int multiple = 1) => _legs.Select(part => part.Leg with
    {
        Steps = part.Leg.IsInstant ? 1 : multiple * Math.Max((int)Math.Ceiling(part.Steps * Math.Pow(Growth, level)), 1),
    });

    public int Steps(int level, int multiple = 1) => Legs(level, multiple).Sum(leg => leg.Steps);

    private static bool DifferInLength(Leg first, Leg second) => Math.Abs((first.Length / second.Length) - 1) > 1e-10;
}
