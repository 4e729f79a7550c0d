using System.Text;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace AeWeak.Api.Studies;

/// <summary>The look that all figures share: dark text on white, and lines that differ in both colour and marker.</summary>
internal sealed class Chart
{
    private const double Width = 760, HeightWithoutLegend = 430, LegendRowHeight = 19;

    /// <summary>Okabe and Ito's colours for colour-blind readers, without the yellow, which is faint on white.</summary>
    private static readonly OxyColor[] Colours = Array.ConvertAll(["#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"], OxyColor.Parse);

    /// <summary>Their count is prime to that of the colours, so pairs are slow to repeat.</summary>
    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle, MarkerType.Diamond, MarkerType.Cross, MarkerType.Plus];

    private readonly PlotModel _model;

    public Chart(string title, string subtitle, Axis horizontal, Axis vertical)
    {
        _model = new PlotModel
        {
            Title = title,

            // OxyPlot leaves no space between the two, so an empty line does.
            Subtitle = $"\n{subtitle}",
            TitleFontSize = 16,
            SubtitleFontSize = 12,
            SubtitleColor = OxyColor.Parse("#555555"),
            TitleHorizontalAlignment = TitleHorizontalAlignment.CenteredWithinView,
            TitlePadding = 10,
            DefaultFont = "Helvetica, Arial, sans-serif",
            DefaultFontSize = 13,
            Background = OxyColors.White,
            PlotAreaBorderColor = OxyColor.Parse("#888888"),
            Padding = new OxyThickness(14, 10, 24, 10),
        };
        (horizontal.Position, vertical.Position) = (AxisPosition.Bottom, AxisPosition.Left);
        foreach (var axis in new[] { horizontal, vertical })
        {
            (axis.MajorGridlineStyle, axis.MajorGridlineColor) = (LineStyle.Solid, OxyColor.Parse("#E4E4E4"));
            (axis.TicklineColor, axis.AxisTitleDistance) = (_model.PlotAreaBorderColor, 14);
            _model.Axes.Add(axis);
        }
    }

    public void AddLine(string name, IEnumerable<DataPoint> points, bool dashed = false)
    {
        var index = _model.Series.Count;
        var colour = Colours[index % Colours.Length];
        var line = new LineSeries
        {
            Title = name,
            Color = colour,
            StrokeThickness = 1.75,
            LineStyle = dashed ? LineStyle.Dash : LineStyle.Solid,
            MarkerType = Markers[index % Markers.Length],
            MarkerSize = 3.5,
            MarkerFill = dashed ? OxyColors.White : colour,
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.5,
        };
        line.Points.AddRange(points);
        if (line.Points.Count == 1)
            (line.LineStyle, line.MarkerSize) = (LineStyle.None, 4.5);
        _model.Series.Add(line);
    }

    public void AddZeroLine() => _model.Annotations.Add(
        new LineAnnotation { Type = LineAnnotationType.Horizontal, Y = 0, Color = _model.PlotAreaBorderColor, LineStyle = LineStyle.Solid, Layer = AnnotationLayer.BelowSeries });

    public void AddLabel(string text, DataPoint point) => _model.Annotations.Add(new TextAnnotation
    {
        Text = text,
        TextPosition = point,
        Offset = new ScreenVector(5, -5),
        TextHorizontalAlignment = HorizontalAlignment.Left,
        FontSize = 11,
        StrokeThickness = 0,
    });

    /// <summary>Short names share a row under the plot. Long ones take a row each, and the image grows to hold them.</summary>
    public string ToSvg(bool legendInOneRow)
    {
        _model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = legendInOneRow ? LegendPosition.BottomCenter : LegendPosition.BottomLeft,
            LegendOrientation = legendInOneRow ? LegendOrientation.Horizontal : LegendOrientation.Vertical,
            LegendFontSize = 13,
            LegendSymbolLength = 26,
            LegendItemSpacing = 6,
            LegendLineSpacing = 9,
            LegendMargin = 10,
        });
        var exporter = new SvgExporter
        {
            Width = Width,
            Height = HeightWithoutLegend + (LegendRowHeight * (legendInOneRow ? 1 : _model.Series.Count)),
            TextMeasurer = new TextRoom(),

            // Places text by its baseline, as not every viewer knows the attribute dominant-baseline.
            UseVerticalTextAlignmentWorkaround = true,
        };
        using var svg = new MemoryStream();
        exporter.Export(_model, svg);
        return Encoding.UTF8.GetString(svg.ToArray()).TrimStart('\uFEFF');
    }

    /// <summary>
    /// The room that text needs, without a font on the server: a digit's width for each character, and a capital's height
    /// for each line. OxyPlot's own measure is about a third too narrow, which cuts legends short.
    /// </summary>
    private sealed class TextRoom() : PdfRenderContext(0, 0, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            var lines = text.Split('\n');
            return new(0.556 * fontSize * lines.Max(line => line.Length), 0.75 * fontSize * lines.Length);
        }
    }
}
