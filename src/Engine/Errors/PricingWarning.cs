namespace AeWeak.Engine;

/// <summary>A reason to doubt a result.</summary>
/// <param name="Code">A stable name, from an open set.</param>
/// <param name="Message">The cause, and what to do about it.</param>
public sealed record PricingWarning(string Code, string Message);
