using AeWeak.Api.Jobs.Types;
using AeWeak.Api.Json;
using AeWeak.Contracts;

namespace AeWeak.Api.Calibrations;

/// <summary>A fit's residuals as a job's CSV.</summary>
internal static class ResidualTable
{
    public static CsvTable Of(IEnumerable<(QuoteResidual Residual, string? Tenor)> rows) => new(
        ["index", "symbol", "tenor", "expiry", "strike", "right", "weight", "marketPrice", "modelPrice", "bidVolatility", "askVolatility", "marketVolatility", "modelVolatility", "residual", "errorEstimate"],
        rows.Select(row => Cells(row.Residual, row.Tenor)));

    private static IReadOnlyList<object?> Cells(QuoteResidual one, string? tenor) =>
    [
        one.Index, one.Symbol, tenor, one.Expiry, one.Strike, ContractJson.NameOf(one.Right), one.Weight, one.MarketPrice, one.ModelPrice,
        one.BidVolatility, one.AskVolatility, one.MarketVolatility, one.ModelVolatility, one.Residual, one.ErrorEstimate,
    ];
}
