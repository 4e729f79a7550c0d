using AeWeak.Api.Json;
using AeWeak.Api.Mapping;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Books;

/// <summary>A book with the engine's results in today's market, and its totals under each scenario.</summary>
internal sealed record PricedBook(Book Book, IReadOnlyList<Valuation> Today, IReadOnlyList<ScenarioResult> Scenarios)
{
    /// <summary>Prices a book while its client waits.</summary>
    public static PricedBook Of(Book book, CancellationToken cancellation)
    {
        var today = book.Today(inputs => inputs.Price(cancellation));
        return new(book, today, book.Scenarios.Count == 0 ? [] : PriceScenarios(book, today, cancellation));
    }

    public static ScenarioResult ResultOf(Book book, int index, BookDivision division, IReadOnlyList<Valuation> valuations)
    {
        var scenario = book.Request.Scenarios![index];
        return new() { Id = scenario.Id, Totals = BookTotals.Of(book, division, valuations, scenario.TimeShift ?? 0) };
    }

    public PriceResponse Answer(TimeSpan elapsed)
    {
        var request = Book.Request;
        PriceOutput[]? outputs = request.Outputs?.Distinct().ToArray();
        var valuations = Annuities.Applied(Today, request.Market.Annuity);
        var results = new PriceResult[request.Options.Count];
        for (int place = 0, priced = 0; place < results.Length; place++)
        {
            var id = request.Options[place].Id;
            results[place] = Book.Problems[place] is { } problem ? new() { Id = id, Problem = problem } : AnswerParts.ToResult(valuations[priced++], id, outputs);
        }

        return new()
        {
            Results = results,
            Totals = request.Scenarios is not null || request.Options.Any(IsPosition) ? BookTotals.Of(Book, BookDivision.Whole(Book), Today) : null,
            Scenarios = request.Scenarios is null ? null : Scenarios,
            ElapsedMs = elapsed.TotalMilliseconds,
            EngineVersion = EngineInfo.Version,
        };
    }

    private static bool IsPosition(OptionSpec option) => (option.Quantity ?? option.Multiplier) is not null || option is UnreadableOption { IsPosition: true };

    /// <summary>Each has the engine's work limit to itself, as it would by hand, so only the request's deadline bounds them all.</summary>
    private static ScenarioResult[] PriceScenarios(Book book, IReadOnlyList<Valuation> today, CancellationToken cancellation) =>
    [
        .. BookDivision.OfScenarios(book, today, cancellation).Select((division, index) =>
        {
            cancellation.ThrowIfCancellationRequested();
            return ResultOf(book, index, division, book.Under(index, inputs => inputs.Price(cancellation), division.Left));
        }),
    ];
}
