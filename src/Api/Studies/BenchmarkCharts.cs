using AeWeak.Contracts;
using AeWeak.Engine.Studies;
using OxyPlot;

namespace AeWeak.Api.Studies;

/// <summary>A benchmark's errors on logarithmic axes, with a line for each family of methods.</summary>
internal static class BenchmarkCharts
{
    public static string ErrorBySteps(BenchmarkResult result)
    {
        var marks = Marks(result, method => BenchmarkAnswers.LabelOf(method.Method).Steps);
        return Draw(result, marks, "Error against steps", "Steps", radix: 2, whyHidden: "failed, exact or without steps").ToSvg(legendInOneRow: false);
    }

    public static string ErrorByTime(BenchmarkResult result)
    {
        var marks = Marks(result, method => method.ComputeMs);
        var chart = Draw(result, marks, "Error against time, with the steps beside each point", "Compute time on one thread (ms)", radix: 10, whyHidden: "failed or exact");
        foreach (var mark in marks.Where(mark => mark.Label.Steps is not null))
            chart.AddLabel($"{mark.Label.Steps}", mark.Point);
        return chart.ToSvg(legendInOneRow: false);
    }

    private static Mark[] Marks(BenchmarkResult result, Func<BenchmarkedMethod, double?> cost) =>
    [
        .. result.Methods.Where(method => cost(method) > 0 && method.RmsError > 0)
            .Select(method => new Mark(BenchmarkAnswers.LabelOf(method.Method), new DataPoint(cost(method)!.Value, method.RmsError!.Value))),
    ];

    private static Chart Draw(BenchmarkResult result, Mark[] marks, string title, string costTitle, int radix, string whyHidden)
    {
        var hidden = result.Methods.Count - marks.Length;
        var chart = new Chart(
            title,
            $"Reference: {result.Reference.Name}{(hidden == 0 ? "" : $". Not shown: {hidden} of {result.Methods.Count} methods ({whyHidden})")}",
            new PowerAxis(costTitle, radix, [.. marks.Select(mark => mark.Point.X)]),
            new PowerAxis("Root-mean-square error (price units)", radix: 10, [.. marks.Select(mark => mark.Point.Y)]));
        foreach (var family in marks.GroupBy(mark => mark.Label.Family))
            chart.AddLine(Legend(family.First().Label, result), family.OrderBy(mark => mark.Label.Steps).Select(mark => mark.Point));
        return chart;
    }

    private static string Legend(MethodLabel member, BenchmarkResult result) => result.Convergence.FirstOrDefault(fit => fit.Family == member.Family) switch
    {
        null => member.Name,
        { Order: { } order } => $"{member.Family} (order of convergence {order:F2})",
        _ => $"{member.Family} (no order can be fitted)",
    };

    private sealed record Mark(MethodLabel Label, DataPoint Point);
}
