using AeWeak.Contracts;
using OxyPlot;
using OxyPlot.Axes;

namespace AeWeak.Api.Studies;

internal static class PaperCharts
{
    public static string Draw(Figure figure, IReadOnlyList<double> strikes)
    {
        var chart = new Chart(
            figure.Title,
            "m is the order and n the number of steps. Puts below the spot of 100, and calls from it on.",
            new LinearAxis { Title = "Strike", MinimumPadding = 0.02, MaximumPadding = 0.02, MajorStep = 25, MinorTickSize = 0 },
            new LinearAxis { Title = figure.Quantity, MinimumPadding = 0.05, MaximumPadding = 0.05, IntervalLength = 32, MinorTickSize = 0 });
        chart.AddZeroLine();
        foreach (var series in figure.Series)
            chart.AddLine(series.Name, strikes.Zip(series.Values, (strike, value) => new DataPoint(strike, value)), dashed: series.Predicted);
        return chart.ToSvg(legendInOneRow: true);
    }
}
