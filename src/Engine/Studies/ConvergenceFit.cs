using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace AeWeak.Engine.Studies;

/// <summary>The p in error ≈ C / steps^p, by least squares on the logarithms of the root-mean-square errors.</summary>
/// <param name="Family">See <see cref="MethodLabel.Family"/>.</param>
/// <param name="Order">Null where fewer than two errors can be told from zero.</param>
/// <param name="Steps">The step counts whose errors can, in rising order.</param>
/// <param name="Note">What was left out and why, and any reason to doubt the order.</param>
internal sealed record ConvergenceFit(string Family, double? Order, IReadOnlyList<int> Steps, string? Note)
{
    /// <summary>An error counts once it is this many times what could blur it.</summary>
    private const double Margin = 3;

    /// <summary>The least error of a reference, as a share of its prices.</summary>
    private const double Rounding = 1e-13;

    public static ConvergenceFit[] OfFamilies(IEnumerable<Comparison> methods, Measurement reference) =>
    [
        .. methods.Where(method => method.Label.Steps is not null)
            .DistinctBy(method => method.Label)
            .GroupBy(method => method.Label.Family)
            .Where(family => family.Count() > 1)
            .Select(family => Of(family.Key, [.. family.OrderBy(StepsOf)], reference)),
    ];

    private static ConvergenceFit Of(string family, Comparison[] members, Measurement reference)
    {
        var referenceError = Math.Max(
            reference.Estimates.Select(estimate => estimate.ErrorEstimate ?? estimate.StandardError ?? 0).RootMeanSquare(),
            Rounding * reference.Estimates.Select(estimate => estimate.Price).RootMeanSquare());
        var byObstacle = members.ToLookup(member => Obstacle(member, referenceError));
        Comparison[] clear = [.. byObstacle[null]];
        List<string> notes =
        [
            .. byObstacle.Where(group => group.Key is not null)
                .Select(group => $"Left out steps {string.Join(", ", group.Select(StepsOf))}: {group.Key}."),
        ];

        double? order = null;
        if (clear.Length < 2)
        {
            notes.Insert(0, "No order can be fitted, as fewer than two errors remain.");
        }
        else
        {
            var logSteps = Array.ConvertAll(clear, member => Math.Log(StepsOf(member)));
            var logErrors = Array.ConvertAll(clear, member => Math.Log(member.RmsError));
            order = -Fit.Line(logSteps, logErrors).B;
            if (clear.Zip(clear.Skip(1)).Any(pair => pair.Second.RmsError >= pair.First.RmsError))
                notes.Add("The error does not fall each time the steps rise, so one order describes it poorly.");
            if (reference.Estimates.Any(estimate => estimate.ErrorEstimate is null))
                notes.Add("The reference has no error estimate, so any bias of its own is counted in these errors.");
        }

        return new(family, order, [.. clear.Select(StepsOf)], notes.Count == 0 ? null : string.Join(" ", notes));
    }

    private static string? Obstacle(Comparison member, double referenceError) =>
        member.Measurement.Failure is not null ? "the method gave no prices"
        : member.RmsError > Margin * Math.Max(referenceError, member.Measurement.StandardError ?? 0) ? null
        : member.Measurement.StandardError > referenceError
            ? $"the error is within {Margin} standard errors, so it may be noise; raise paths"
        : $"the error is within {Margin} times the reference's own, which is {referenceError:g2}";

    private static int StepsOf(Comparison member) => member.Label.Steps!.Value;
}
