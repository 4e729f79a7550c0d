using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Valuations;

/// <summary>An input that a price is differentiated by.</summary>
/// <param name="Index">Its place among a request's <see cref="RiskFactors"/>.</param>
internal readonly record struct RiskFactor(int Index)
{
    /// <summary>How many there are before the model's parameters.</summary>
    public const int MarketCount = 3;

    public static RiskFactor Spot => new(0);

    /// <summary>Calendar time, with every date drawing nearer.</summary>
    public static RiskFactor Time => new(1);

    /// <summary>The whole rate curve.</summary>
    public static RiskFactor Rate => new(2);

    /// <summary>Among the model's parameters; negative for the market's factors.</summary>
    public int ParameterIndex => Index - MarketCount;

    /// <summary>The slot of a process that it moves.</summary>
    public int Slot =>
        this == Spot ? 0
        : this == Time ? Symbol.TimeSlot
        : this == Rate ? Dynamics.Rate.Slot
        : Symbol.FirstParameterSlot + Dynamics.FirstOwnIndex + ParameterIndex;

    public static RiskFactor Parameter(int index) => new(MarketCount + index);
}
