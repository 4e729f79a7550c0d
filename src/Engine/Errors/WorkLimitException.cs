namespace AeWeak.Engine;

/// <summary>A valid request needs more operations or memory than <see cref="EngineLimits"/> allows.</summary>
public sealed class WorkLimitException : Exception
{
    internal WorkLimitException(string message)
        : base(message)
    {
    }

    /// <summary>Whether it was the count of operations, the only limit that is higher for a job.</summary>
    internal bool IsOfOperations { get; init; }
}
