namespace AeWeak.Engine;

/// <summary>A valid request needs more operations or memory than <see cref="EngineLimits"/> allows.</summary>
public sealed class WorkLimitException : Exception
{
    internal WorkLimitException(string message)
        : base(message)
    {
    }
}
