namespace AeWeak.Engine.Tests.Support;

internal static class Accuracy
{
    /// <summary>The error is within the estimate, and the estimate within a limit. Without the limit, a huge estimate would excuse any price.</summary>
    /// <param name="expected">The true price.</param>
    /// <param name="found">The engine's answer.</param>
    /// <param name="limit">The largest acceptable estimate, usually the tolerance that was asked for.</param>
    /// <param name="uncertainty">That of <paramref name="expected"/>.</param>
    public static void AssertHolds(double expected, Valuation found, double limit, double uncertainty = 0)
    {
        Assert.InRange(found.ErrorEstimate!.Value, 0, limit);
        Assert.Equal(expected, found.Price, found.ErrorEstimate.Value + uncertainty);
    }
}
