using AeWeak.Engine.Meshes;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>The steps of one sweep: those of a level of its time mesh, each cut in so many.</summary>
internal readonly record struct StepCount(int Level, int Multiple)
{
    public IEnumerable<Leg> LegsOf(TimeMesh mesh) => mesh.Legs(Level, Multiple);
}

/// <summary>
/// Values from a scheme of order 2 in time, each extrapolated from two sweeps. The errors of space and time nearly add, so time is
/// refined on the first grid alone, and a finer grid takes one sweep: the combination technique (Griebel, Schneider and Zenger, 1992).
/// </summary>
/// <param name="sweep">Solves on a resolution's grid, with its truncation error if the flag is set.</param>
/// <param name="target">The least error allowed in any value.</param>
internal sealed class ExtrapolatedSweeps(Func<Resolution, StepCount, bool, Reading[]> sweep, double target = 0)
{
    /// <summary>Of the steps from one level to the next, on average.</summary>
    public static readonly double Growth = Math.Sqrt(2);

    /// <summary>The level of the time mesh whose steps are cut, so that level 0 has about as many as the plan.</summary>
    private const int MeshLevel = -2;

    /// <summary>The first grid serves for so many refinements of an axis, and two more of time. Then each resolution is solved in full.</summary>
    private const int SpareLevels = 3;

    /// <summary>Of the target. A truncation error below this is not sought again on finer nodes, where it only falls.</summary>
    private const double SmallTruncation = 0.03;

    private readonly Dictionary<(int First, int Last, StepCount Steps), (Reading[] Readings, bool HasTruncation)> _sweeps = [];
    private Resolution? _first;
    private Reading[]? _truncated;

    /// <summary>Neighbours in Bulirsch's sequence 2, 3, 4, 6, 8, 12, so that each sweep serves two levels.</summary>
    public static (StepCount Fewer, StepCount More) Pair(int level)
    {
        if (level < 0)
            return (new(MeshLevel + level + 1, 1), new(MeshLevel + level + 1, 2));
        return (Member(level), Member(level + 1));

        static StepCount Member(int index) => new(MeshLevel, (2 + (index % 2)) << (index / 2));
    }

    /// <summary>Richardson's limit, from the values of a level's two sweeps.</summary>
    public static double Limit(int level, double ofFewer, double ofMore)
    {
        var (fewer, more) = Pair(level);
        var ratio = (double)more.Multiple / fewer.Multiple;
        return ofMore + ((ofMore - ofFewer) / ((ratio * ratio) - 1));
    }

    /// <summary>Both sweeps on the resolution's own grid.</summary>
    public Reading[] InFull(Resolution at, bool withTruncation = false)
    {
        var (fewer, more) = Pair(at.Time);
        return [.. Sweep(at, fewer, withTruncation).Zip(Sweep(at, more), (a, b) =>
            a with { Value = Limit(at.Time, a.Value, b.Value), Slope = Limit(at.Time, a.Slope, b.Slope) })];
    }

    public Reading[] Combined(Resolution at, bool withTruncation)
    {
        _first ??= at;
        var steps = Pair(1).More;
        var readings = Excess(at) > 0
            ? InFull(at.WithTime(Math.Max(at.Time, LeastLevel(at))))
            : Combine(Sweep(_first, steps), Sweep(at, steps), InFull(_first.WithTime(at.Time)));
        if (!withTruncation)
            return readings;

        // Few steps show it, but not the few nodes of a second state's tail, whose ripples would count as probability.
        if (_truncated?.All(reading => reading.TruncationError < SmallTruncation * target && reading.UndefinedProbability == 0) != true)
            _truncated = Sweep(at.Raised(0, _first[0] - at[0] - 1), new StepCount(MeshLevel, 2), withTruncation: true);
        return [.. _truncated.Zip(readings, (costs, reading) =>
            reading with { TruncationError = costs.TruncationError, UndefinedProbability = costs.UndefinedProbability })];
    }

    /// <summary>
    /// Of the steps on a finer grid. ADI hardly damps a wave that is stiff along both axes, as in the corner of a barrier and a
    /// variance's floor. With too few steps for the nodes, such waves would show as errors in space.
    /// </summary>
    public int LeastLevel(Resolution at) => 1 + Excess(at);

    /// <summary>
    /// Ever closer to the full solution than <see cref="Combined"/>: the finer grid takes both sweeps of one level after another. It
    /// borrows one level at most from the first grid, where an exercise boundary beside the spot can give time quite another error.
    /// </summary>
    public IEnumerable<(int TimeLevel, Reading[] Readings)> Coupled(Resolution at)
    {
        var isInFull = Excess(at) > 0;
        for (var level = isInFull ? Math.Max(at.Time, LeastLevel(at)) + 1 : Math.Max(at.Time - 1, 1); ; level++)
        {
            var own = InFull(at.WithTime(level));
            yield return (level, isInFull ? own : Combine(InFull(_first!.WithTime(level)), own, InFull(_first.WithTime(Math.Max(at.Time, level)))));
        }
    }

    /// <summary>After the domain has changed.</summary>
    public void Forget()
    {
        _sweeps.Clear();
        (_first, _truncated) = (null, null);
    }

    private static Reading[] Combine(Reading[] shared, Reading[] finerInSpace, Reading[] finerInTime) => [.. finerInSpace.Select((reading, i) => reading with
    {
        Value = reading.Value + finerInTime[i].Value - shared[i].Value,
        Slope = reading.Slope + finerInTime[i].Slope - shared[i].Slope,
    })];

    /// <summary>By how many levels the first grid is too coarse to tell anything of a resolution.</summary>
    private int Excess(Resolution at) =>
        _first is null ? 0 : Math.Max(Math.Max(Math.Max(at[0] - _first[0], at[1] - _first[1]), at.Time - _first.Time - 2) - SpareLevels, 0);

    private Reading[] Sweep(Resolution at, StepCount steps, bool withTruncation = false)
    {
        var key = (at[0], at[at.Axes - 1], steps);
        if (!_sweeps.TryGetValue(key, out var known) || (withTruncation && !known.HasTruncation))
            _sweeps[key] = known = (sweep(at, steps, withTruncation), withTruncation);
        return known.Readings;
    }
}
