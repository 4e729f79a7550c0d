using AeWeak.Api.Jobs.Types;
using AeWeak.Contracts;
using AeWeak.Engine.Sharding;
using AeWeak.Engine.Studies;

namespace AeWeak.Api.Studies;

internal sealed class PaperJob : JobType<PaperJobRequest, PaperReport, PaperResult>
{
    protected override PaperJobRequest Example { get; } = new();

    protected override IShardedWork<PaperReport> Plan(PaperJobRequest job) => new PaperStudy();

    protected override PaperResult Answer(PaperJobRequest job, PaperReport result, TimeSpan elapsed) => new()
    {
        Strikes = PaperExample.Strikes,
        Figures = [.. result.Figures.Select(ToFigure)],
        BestPartitionExponent = result.BestPartitionExponent,
        EngineVersion = EngineInfo.Version,
    };

    protected override CsvTable Table(PaperJobRequest job, PaperResult answer) => new(
        ["figure", "quantity", "series", "strike", "value"],
        from figure in answer.Figures
        from series in figure.Series
        from point in answer.Strikes.Zip(series.Values)
        select new object[] { figure.Name, figure.Quantity, series.Name, point.First, point.Second });

    protected override IEnumerable<(string Name, string Svg)> Figures(PaperReport result, PaperResult answer) =>
        answer.Figures.Select(figure => (figure.Name, PaperCharts.Draw(figure, answer.Strikes)));

    private static Figure ToFigure(FigureValues one) => new()
    {
        Name = $"figure-{one.Figure.Number}",
        Title = one.Figure.Title,
        Quantity = one.Figure.IsRate ? "Error rate (% of the exact price)" : "Error (price units)",
        ReferenceError = one.ReferenceError,
        Series = [.. one.Figure.Curves.Zip(one.Values, (curve, values) => new FigureSeries { Name = curve.Name, Predicted = curve.PredictionFactor is not null, Values = values })],
    };
}
