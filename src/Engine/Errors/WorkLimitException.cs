namespace AeWeak.Engine;

/// <summary>A valid request needs more operations or memory than <see cref="EngineLimits"/> allows.</summary>
public sealed class WorkLimitException : Exception
{
    internal WorkLimitException(string message)
        : base(message)
    {
    }

    internal static void ThrowIfPast(double operations, double bytes, string remedy)
    {
        if (!(operations <= EngineLimits.Operations))
            throw new WorkLimitException($"This needs about {operations:G2} operations, and the limit is {EngineLimits.Operations:G2}. {remedy}");
        if (!(bytes <= EngineLimits.Bytes))
            throw new WorkLimitException($"This needs about {bytes / 1e6:F0} MB, and the limit is {EngineLimits.Bytes / 1e6:F0} MB. {remedy}");
    }
}
