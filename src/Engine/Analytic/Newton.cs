namespace AeWeak.Engine.Analytic;

/// <summary>When the search for an implied deviation stops.</summary>
internal static class Newton
{
    public const int MostIterations = 16;

    /// <summary>Only an option at the money implies less than this, and there the start is exact.</summary>
    public const double LeastDeviation = 1e-290;

    /// <summary>The error left after a step is about the step's square.</summary>
    public static bool HasSettled(double step, double deviation) => Math.Abs(step) < 1e-9 * deviation;
}
