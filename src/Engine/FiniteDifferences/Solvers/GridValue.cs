using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>A contract's undiscounted value from the grid.</summary>
/// <param name="Value">Extrapolated.</param>
/// <param name="Error">Its estimate.</param>
/// <param name="Finest">The reading at the last resolution.</param>
internal sealed record GridValue(double Value, double Error, Reading Finest)
{
    /// <summary>Null unless Greeks are wanted.</summary>
    public Risk? Risk { get; init; }

    /// <summary>The error estimate of each of its derivatives.</summary>
    public Risk? RiskErrors { get; init; }
}
