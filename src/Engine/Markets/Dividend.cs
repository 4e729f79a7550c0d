namespace AeWeak.Engine;

/// <summary>A cash payment by which the spot drops, down to zero at most.</summary>
/// <param name="Time">Years from today. An expiry, a fixing or a barrier at this very time sees the spot after the drop.</param>
/// <param name="Amount">In the spot's units.</param>
public readonly record struct Dividend(double Time, double Amount)
{
    internal double After(double spot) => spot - Math.Clamp(spot, 0, Amount);
}
