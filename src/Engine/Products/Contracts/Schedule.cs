namespace AeWeak.Engine.Products.Contracts;

/// <summary>The times at which an event may happen: some dates, or every moment from today on.</summary>
internal sealed record Schedule
{
    private Schedule(double[] dates, double last, bool isContinuous) => (Dates, Last, IsContinuous) = (dates, last, isContinuous);

    /// <summary>In rising order; an event happens twice on a date that is listed twice. Empty if it is continuous.</summary>
    public double[] Dates { get; }

    public double Last { get; }

    public bool IsContinuous { get; }

    /// <summary>At least one date, in rising order.</summary>
    public static Schedule On(double[] dates) => new(dates, dates[^1], isContinuous: false);

    /// <summary>Every moment from today to an expiry, with both ends.</summary>
    public static Schedule Until(double expiry) => new([], expiry, isContinuous: true);

    public int CountAt(double time) => IsContinuous ? (time <= Last ? 1 : 0) : Dates.AsSpan().Count(time);

    /// <summary>Null if nothing is left of it.</summary>
    public Schedule? AfterToday() => Last == 0 ? null : IsContinuous || Dates[0] > 0 ? this : On(Array.FindAll(Dates, date => date > 0));

    public bool Equals(Schedule? other) => Last == other?.Last && Dates.AsSpan().SequenceEqual(other.Dates);

    public override int GetHashCode() => HashCode.Combine(Last, Dates.Length);
}
