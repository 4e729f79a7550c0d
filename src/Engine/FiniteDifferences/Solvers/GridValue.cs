namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>An option's undiscounted value from the grid.</summary>
/// <param name="Value">Extrapolated.</param>
/// <param name="Error">Its estimate.</param>
/// <param name="Last">The finest rung's own reading.</param>
/// <param name="Method">That rung's size.</param>
internal sealed record GridValue(double Value, double Error, Reading Last, MethodRun Method)
{
    /// <summary>By each move, and then gamma; null unless Greeks are wanted.</summary>
    public double[]? Derivatives { get; init; }
}
