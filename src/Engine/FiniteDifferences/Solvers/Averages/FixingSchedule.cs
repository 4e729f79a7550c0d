using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine.FiniteDifferences.Solvers.Averages;

/// <summary>A time, and the share of the average that is fixed then.</summary>
internal readonly record struct Fixing(double Time, double Weight);

/// <summary>One backward sweep over some fixings, which are in rising order, and the factor of its result in the value.</summary>
internal sealed record Pass(Fixing[] Fixings, TimeMesh Mesh, int Level, double Factor)
{
    public int Steps => Mesh.Steps(Level);
}

/// <summary>
/// An Asian's fixings after today, at any level of refinement in time. While they outnumber the steps that a level
/// needs, runs of them are merged at their mean times. That adds a known variance to the average, which goes as the
/// square of a run's length, so two such sweeps extrapolate to the true fixings at order 4.
/// </summary>
internal sealed class FixingSchedule
{
    private readonly double _steps;
    private readonly Piece[]? _pieces;
    private readonly double[] _stops;
    private readonly List<(Fixing[] Fixings, double Runs)> _stretches = [];
    private readonly int _firstExactLevel;

    /// <summary>Sorts the fixings into stretches, across whose ends none are merged.</summary>
    /// <param name="average">Has a fixing after today.</param>
    /// <param name="steps">Those that a European would take.</param>
    /// <param name="pieces">Of coefficients that vary in time.</param>
    /// <param name="stops">Other times on which a step must end.</param>
    public FixingSchedule(RunningAverage average, double steps, Piece[]? pieces, IEnumerable<double> stops)
    {
        (_steps, _pieces, _stops) = (steps, pieces, [.. stops]);
        var later = average.FixingTimes.Where(time => time > 0);
        All = [.. later.CountBy(time => time).Select(same => new Fixing(same.Key, same.Value / average.Count))];
        double[] breaks = [.. _stops, .. (pieces ?? []).Select(piece => piece.To)];
        var (window, weight, runs) = (All[^1].Time - All[0].Time, All.Sum(fixing => fixing.Weight), 0.7 * steps);
        for (int first = 0, end = 1; end <= All.Length; end++)
        {
            if (end < All.Length && AreInOneStretch(All[end - 1].Time, All[end].Time))
                continue;
            var share = double.MaxNumber(All[first..end].Sum(fixing => fixing.Weight) / weight, (All[end - 1].Time - All[first].Time) / window);
            _stretches.Add((All[first..end], Math.Max(Math.Round(runs * share), 1)));
            first = end;
        }

        while (3 * RunsAt(_firstExactLevel).Length < All.Length)
            _firstExactLevel++;

        bool AreInOneStretch(double earlier, double next) =>
            next - earlier < window / (2 * runs) && !breaks.Any(time => time >= earlier && time <= next);
    }

    /// <summary>In rising order, each time once.</summary>
    public Fixing[] All { get; }

    public Pass[] At(int level)
    {
        if (level >= _firstExactLevel)
            return [new Pass(All, MeshOver(All, _firstExactLevel), level - _firstExactLevel, 1)];

        var coarse = RunsAt(level);
        Fixing[][] fine = [.. coarse.SelectMany(run => Split(run, 2))];
        var beyond = AddedVariance(fine) / (AddedVariance(coarse) - AddedVariance(fine));
        return [Merged(fine, 1 + beyond), Merged(coarse, -beyond)];

        Pass Merged(Fixing[][] runs, double factor)
        {
            var fixings = Array.ConvertAll(runs, Merge);
            return new Pass(fixings, MeshOver(fixings, level), 0, factor);
        }
    }

    private static IEnumerable<Fixing[]> Split(Fixing[] fixings, int parts) =>
        Enumerable.Range(0, parts)
            .Select(part => fixings[(part * fixings.Length / parts)..((part + 1) * fixings.Length / parts)])
            .Where(run => run.Length > 0);

    private static Fixing Merge(Fixing[] run)
    {
        var weight = run.Sum(fixing => fixing.Weight);
        return new Fixing(run[0].Time + (run.Sum(fixing => fixing.Weight * (fixing.Time - run[0].Time)) / weight), weight);
    }

    /// <summary>To the average of a Brownian motion, by merging each run.</summary>
    private static double AddedVariance(Fixing[][] runs) => runs.Sum(run =>
    {
        var (before, after, variance) = (0.0, run.Sum(fixing => fixing.Weight), 0.0);
        for (var i = 1; i < run.Length; i++)
        {
            (before, after) = (before + run[i - 1].Weight, after - run[i - 1].Weight);
            variance += before * after * (run[i].Time - run[i - 1].Time);
        }

        return variance;
    });

    private Fixing[][] RunsAt(int level)
    {
        var growth = Math.Pow(TimeMesh.Growth, level);
        return [.. _stretches.SelectMany(stretch => Split(stretch.Fixings, (int)Math.Ceiling(stretch.Runs * growth)))];
    }

    private TimeMesh MeshOver(Fixing[] fixings, int level) =>
        new(fixings[^1].Time, [0], fixings.Select(fixing => fixing.Time).Concat(_stops), _steps * Math.Pow(TimeMesh.Growth, level), _pieces);
}
