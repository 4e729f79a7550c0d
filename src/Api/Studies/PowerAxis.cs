using OxyPlot.Axes;

namespace AeWeak.Api.Studies;

/// <summary>A logarithmic axis marked at whole powers alone. OxyPlot's own marks other numbers too, whose labels collide.</summary>
internal sealed class PowerAxis : LogarithmicAxis
{
    private const int MostMarks = 12;

    /// <summary>Room for a marker and its label at either end, as a share of the axis.</summary>
    private const double Margin = 0.06;

    private readonly double[] _marks;

    public PowerAxis(string title, int radix, double[] values)
    {
        double[] exponents = [.. values.DefaultIfEmpty(1).Select(value => radix == 2 ? Math.Log2(value) : Math.Log10(value))];
        var first = (int)Math.Floor(exponents.Min());
        var span = Math.Max((int)Math.Ceiling(exponents.Max()) - first, 1);
        var stride = 1 + (span / MostMarks);
        _marks = [.. Enumerable.Range(0, 1 + (span / stride)).Select(i => Math.Pow(radix, first + (i * stride)))];
        (Minimum, Maximum) = (Math.Pow(radix, first - (Margin * span)), Math.Pow(radix, first + span + (Margin * span)));
        Title = title;
        LabelFormatter = value => value is > 5e-4 and < 5e5 ? $"{value:0.###}" : $"{value:0e0}";
    }

    public override void GetTickValues(out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues) =>
        (majorLabelValues, majorTickValues, minorTickValues) = (_marks, _marks, []);
}
