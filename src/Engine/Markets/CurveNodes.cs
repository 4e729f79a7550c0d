namespace AeWeak.Engine;

/// <summary>A node of a curve. Rates are linear between nodes, and flat outside them.</summary>
/// <param name="Time">Years from today.</param>
/// <param name="Rate">The continuously compounded rate from today to then.</param>
public readonly record struct ZeroRate(double Time, double Rate);

/// <summary>The underlying's forward for one delivery.</summary>
/// <param name="Time">Years from today, above 0.</param>
/// <param name="Forward">In the spot's units.</param>
public readonly record struct ForwardLevel(double Time, double Forward);
