using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.Simulation.Paths;

/// <summary>When a contract looks at its paths. Contracts that look at the same times share them.</summary>
/// <param name="Expiry">Where the paths end.</param>
/// <param name="Schedules">Of each event before the payment at expiry.</param>
internal sealed record PathDates(double Expiry, Schedule[] Schedules)
{
    /// <summary>Whether only the end of a path matters.</summary>
    public bool IsTerminal => Schedules.Length == 0;

    public bool IsContinuous => Array.Exists(Schedules, schedule => schedule.IsContinuous);

    /// <summary>At least as many as the dates on which the paths are read, the expiry among them.</summary>
    public int Count => 1 + Schedules.Sum(schedule => schedule.Dates.Length);

    public static PathDates Of(Contract contract) => new(contract.Expiry, Array.ConvertAll(contract.EarlierEvents, @event => @event.Times));

    public bool Equals(PathDates? other) => Expiry == other?.Expiry && Schedules.SequenceEqual(other.Schedules);

    public override int GetHashCode() => Schedules.Aggregate(Expiry.GetHashCode(), HashCode.Combine);
}
