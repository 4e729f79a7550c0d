namespace AeWeak.Engine.FiniteDifferences.TimeSteppers;

internal static class TimeSchemes
{
    /// <summary>The one place that picks a scheme.</summary>
    public static ITimeScheme Default => Sdirk4.Instance;
}
