using AeWeak.Engine.Expressions;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>The range of each of a model's factors, followed up to an action.</summary>
internal sealed record FactorRanges(SeparatedModel Model, Piece[] Legs, FactorRange[][] ByGroup, double Action)
{
    /// <summary>The first level's domain ends this far below the action, and each level adds the second. Empirical.</summary>
    private const double FirstLevelBelow = 11, PerLevel = 1.6;

    /// <summary>
    /// A factor is followed with the others of its group held at this action, about two deviations, to either side. Holding them there all the
    /// time makes up for their going further.
    /// </summary>
    private const double ActionOfOthers = 2;

    /// <summary>The others are held just short of that level, since it may be a boundary on which a noise vanishes.</summary>
    private const double ShareOfWay = 0.95;

    /// <summary>Terms that read time are held at these shares of each leg.</summary>
    private static readonly double[] Times = [0.02, 0.5, 0.98];

    public FactorRange[] All { get; } = [.. ByGroup.SelectMany(group => group)];

    public static FactorRanges? Of(SeparatedModel model, Piece[] legs, double action)
    {
        var all = Array.ConvertAll(model.Separation.Groups, group => Of(model, group, legs, action));
        return all.Contains(null) ? null : new FactorRanges(model, legs, all!, action);
    }

    /// <summary>Where a level's domain is truncated. It widens with the level, so that their changes show this error too.</summary>
    public double ActionAt(int level) => Action - FirstLevelBelow + (level * PerLevel);

    /// <summary>Each round holds the other factors at the ranges of the round before, so it follows one more link of a chain.</summary>
    private static FactorRange[]? Of(SeparatedModel model, FactorGroup group, Piece[] legs, double action)
    {
        if (!group.NeedsSplitting)
            return FactorRange.Of(model, group.Factors[0], action) is { } lone ? [lone] : null;
        double[][] times = group.ReadsTime
            ? [.. legs.SelectMany(leg => Times.Select(share => model.Process.SlotsAt(double.Lerp(leg.From, leg.To, share))))]
            : [model.Process.Slots];
        FactorRange?[] ranges = [];
        var count = group.Factors.Length;
        for (var round = 0; round < count; round++)
        {
            var known = ranges;
            ranges = Array.ConvertAll(group.Factors, factor => Follow(factor, [.. known.OfType<FactorRange>().Where(range => range.Factor != factor)]));
            if (ranges.Contains(null))
                return null;
        }

        return Array.ConvertAll(ranges, range => range!);

        FactorRange? Follow(Factor factor, FactorRange[] others)
        {
            // Factors that move together may explode at an action that is lower, by the square of their number, than each needs by itself.
            var corners = Corners(times, others, ActionOfOthers);
            if (FactorRange.Of(model, factor, count * count * action, corners) is null || FactorRange.Of(model, factor, action, corners) is not { } range)
                return null;
            var inDrift = Array.FindAll(others, other => factor.Terms.OwnDrift.DependsOn(Symbol.State(other.Factor.State)));
            return inDrift.Length == 0 || range.Pull(Corners(times, inDrift, action), action, ActionOfOthers) ? range : null;
        }
    }

    /// <summary>Each of some slots with some factors at their ends, in every combination.</summary>
    private static double[][] Corners(IEnumerable<double[]> corners, FactorRange[] others, double action)
    {
        foreach (var other in others)
        {
            var (low, high) = other.Within(action);
            double[] levels = [.. new[] { low, high }.Select(end => other.Coordinate.StateAt(double.Lerp(other.Start, end, ShareOfWay)))];
            corners = corners.SelectMany(slots => levels.Select(level => With(slots, other.Factor.State, level)));
        }

        return [.. corners];

        static double[] With(double[] slots, int state, double level) => [.. slots[..state], level, .. slots[(state + 1)..]];
    }
}
