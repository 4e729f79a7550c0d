namespace AeWeak.Contracts;

/// <summary>Something at one time. Give <c>time</c> or <c>date</c>.</summary>
public abstract record TimedSpec
{
    /// <summary>Years from today.</summary>
    public double? Time { get; init; }

    /// <summary>The time as a date or a timestamp, written as the market's <c>valuationDate</c> is. One that is past drops out.</summary>
    public string? Date { get; init; }
}

/// <summary>A node of a curve of zero rates.</summary>
public sealed record RateNode : TimedSpec
{
    /// <summary>The continuously compounded rate from today to then.</summary>
    public required double Rate { get; init; }
}

/// <summary>The underlying's forward for one delivery.</summary>
public sealed record ForwardNode : TimedSpec
{
    /// <summary>In the spot's units.</summary>
    public required double Forward { get; init; }
}

/// <summary>
/// A cash payment by which the spot drops, down to zero at most. Its time is when the spot goes ex-dividend, so one at
/// time 0 has been paid.
/// </summary>
public sealed record CashDividend : TimedSpec
{
    /// <summary>In the spot's units; 0 or more.</summary>
    public required double Amount { get; init; }
}
