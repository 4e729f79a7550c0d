namespace AeWeak.Engine.Numerics;

/// <summary>
/// Counts a request's multiply-adds, and is where it notices a cancellation. Counting, not timing, keeps results the
/// same under any load.
/// </summary>
internal sealed class WorkMeter(CancellationToken cancellation)
{
    public double Spent { get; private set; }

    public double Remaining => EngineLimits.Operations - Spent;

    /// <summary>Estimates refuse most large requests beforehand; this stops those that outrun their estimate.</summary>
    public void Spend(double operations)
    {
        cancellation.ThrowIfCancellationRequested();
        Spent += operations;
        if (Spent > 2 * EngineLimits.Operations)
            throw new WorkLimitException($"This passed the limit of {EngineLimits.Operations:G2} operations while running. Ask for fewer steps or expiries, or a lower order.");
    }
}
