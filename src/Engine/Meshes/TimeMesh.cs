using AeWeak.Engine.Models;

namespace AeWeak.Engine.Meshes;

/// <summary>Equal steps from one stop to the next, which share one factored matrix if the coefficients are constant.</summary>
internal readonly record struct Leg(double From, double To, int Steps)
{
    /// <summary>Of one step; negative in a backward sweep.</summary>
    public double Length => (To - From) / Steps;

    /// <summary>So short that times inside it could round to its ends.</summary>
    public bool IsInstant => Math.Abs(To - From) < 1e-10 * Math.Abs(To);
}

/// <summary>Uneven dated steps, at any level of refinement.</summary>
internal sealed class TimeMesh
{
    public const double Growth = 1.5;

    private readonly List<Leg> _legs = [];
    private int _multiple = 1;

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
                _legs.Add(new Leg(from, to, (int)Math.Max(Math.Round(Math.Abs(to - from) * stepsPerYear), 1)));
                from = to;
            }

            next = last + 1;
        }

        double Age(double time) => sign * (time - start);

        // Two times may round to one age.
        double Order(double time) => sign * time;
    }

    public double[] Dates { get; }

    /// <summary>How many times the steps change their length, each of which needs a new factoring.</summary>
    public int Lengths => _legs.Count == 1 ? 1 : 1 + _legs.Zip(_legs.Skip(1)).Count(pair => DifferInLength(pair.First, pair.Second));

    public IEnumerable<Leg> Legs(int level) =>
        _legs.Select(leg => leg with { Steps = leg.IsInstant ? 1 : _multiple * (int)Math.Ceiling(leg.Steps * Math.Pow(Growth, level)) });

    /// <summary>The same mesh with each step cut in two, at every level.</summary>
    public TimeMesh Halved()
    {
        var halved = (TimeMesh)MemberwiseClone();
        halved._multiple *= 2;
        return halved;
    }

    public int Steps(int level) => Legs(level).Sum(leg => leg.Steps);

    private static bool DifferInLength(Leg first, Leg second) => Math.Abs((first.Length / second.Length) - 1) > 1e-10;
}
