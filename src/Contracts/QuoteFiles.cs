namespace AeWeak.Contracts;

/// <summary>What a file of quotes holds. Add a <c>model</c> to it, and it is a request for <c>/v1/calibrations</c>.</summary>
public sealed record QuotesResponse
{
    /// <summary>In the file's order.</summary>
    public required IReadOnlyList<Quote> Quotes { get; init; }

    /// <summary>As much of a market as the file or the query states. It may have neither a spot nor a forward.</summary>
    public MarketSpec? Market { get; init; }

    /// <summary>The query's, passed on.</summary>
    public QuoteExercise? Exercise { get; init; }

    /// <summary>Those that the query states, passed on.</summary>
    public QuoteConventions? Conventions { get; init; }

    /// <summary>Each row, or side of a row, that gave no quote.</summary>
    public required IReadOnlyList<SkippedRow> Skipped { get; init; }

    /// <summary>
    /// What a reader of the quotes should know: <c>assumed</c>, <c>pricesInCoins</c>, <c>mixedTenors</c>, <c>noValuationDate</c>,
    /// <c>repeatedContracts</c>, <c>adjustedContracts</c>, <c>columnIgnored</c>, <c>headerShifted</c> or <c>doubtfulReading</c>.
    /// </summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>Which column was read as what.</summary>
    public required IReadOnlyList<QuoteColumn> Columns { get; init; }
}

/// <summary>A row of a file that gave no quote.</summary>
public sealed record SkippedRow
{
    /// <summary>Counted from 1.</summary>
    public required int Line { get; init; }

    /// <summary>The side, where it is known and the row holds a quote.</summary>
    public OptionRight? Right { get; init; }

    /// <summary>
    /// A stable name: <c>expired</c>, <c>noBid</c>, <c>noAsk</c>, <c>crossed</c>, <c>missingValue</c>, <c>badValue</c>,
    /// <c>wrongWidth</c>, <c>notData</c>, <c>aboveHeader</c> or <c>notSelected</c>. The set is open.
    /// </summary>
    public required string Code { get; init; }

    /// <summary>Why, in words.</summary>
    public required string Reason { get; init; }
}

/// <summary>A column of a file, and what it was taken for.</summary>
public sealed record QuoteColumn
{
    /// <summary>Counted from 1.</summary>
    public required int Number { get; init; }

    /// <summary>As the file has it.</summary>
    public required string Heading { get; init; }

    /// <summary>Such as <c>strike</c>. The query parameter <c>strikeColumn</c> chooses another column for it.</summary>
    public required string Meaning { get; init; }

    /// <summary>Its side, in a file with a call and a put on each row.</summary>
    public OptionRight? Right { get; init; }
}
