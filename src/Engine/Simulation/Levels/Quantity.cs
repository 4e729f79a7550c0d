namespace AeWeak.Engine.Simulation.Levels;

/// <summary>A number to estimate: a price, or a difference of bumped prices.</summary>
/// <param name="Terms">The weight of the column's mean under each bump, with the discount in it.</param>
/// <param name="Column">Of the tallies.</param>
/// <param name="Target">The error allowed, given the value.</param>
internal sealed record Quantity((int Bump, double Weight)[] Terms, int Column, Func<double, double> Target)
{
    /// <summary>What the outcomes that no path has met yet can still be worth, times the number of paths.</summary>
    public double Unseen { get; init; }

    /// <summary>What neither paths nor steps can lessen.</summary>
    public double FixedError { get; init; }
}
