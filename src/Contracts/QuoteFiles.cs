namespace AeWeak.Contracts;

/// <summary>What a file of quotes holds. Add a <c>model</c> to it, and it is a request for <c>/v1/calibrations</c>.</summary>
public sealed record QuotesResponse
{
    /// <summary>In the file's order.</summary>
    public required IReadOnlyList<Quote> Quotes { get; init; }

    /// <summary>As much of a market as the file or the query states. It may have neither a spot nor a forward.</summary>
    public MarketSpec? Market { get; init; }

    /// <summary>Each row, or side of a row, that gave no quote.</summary>
    public required IReadOnlyList<SkippedRow> Skipped { get; init; }

    /// <summary>What a reader of the quotes should know.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }
}

/// <summary>A row of a file that gave no quote.</summary>
public sealed record SkippedRow
{
    /// <summary>Counted from 1.</summary>
    public required int Line { get; init; }

    /// <summary>Why, in words.</summary>
    public required string Reason { get; init; }
}
