namespace AeWeak.Engine;

/// <summary>The method gives no finite answer for a valid request.</summary>
public sealed class NumericalFailureException : Exception
{
    internal NumericalFailureException(string message)
        : base(message)
    {
    }
}
