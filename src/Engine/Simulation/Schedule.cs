namespace AeWeak.Engine.Simulation;

/// <summary>When an option looks at its paths. Options that look at the same times share them.</summary>
/// <param name="Expiry">Where the paths end.</param>
/// <param name="Dates">Fixings or monitoring times, in rising order and with repeats; null if only the end matters.</param>
internal sealed record Schedule(double Expiry, double[]? Dates)
{
    /// <summary>Only a barrier that is always watched has no dates of its own.</summary>
    public bool IsContinuous => Dates is [];

    public static Schedule Of(Option option) => new(option.Expiry, option is AsianOption asian ? asian.FixingTimes : (option as BarrierOption)?.EventTimes);

    public bool Equals(Schedule? other) => Expiry == other?.Expiry && Dates?.Length == other.Dates?.Length && Dates.AsSpan().SequenceEqual(other.Dates);

    public override int GetHashCode() => (Dates ?? []).Aggregate(Expiry.GetHashCode(), HashCode.Combine);
}
