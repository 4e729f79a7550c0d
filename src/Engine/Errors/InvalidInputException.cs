namespace AeWeak.Engine;

/// <summary>One fault in an input.</summary>
/// <param name="Path">Where it is, such as <c>state[1].drift</c>.</param>
/// <param name="Message">What is wrong, and what is allowed.</param>
public sealed record InputError(string Path, string Message);

/// <summary>An input cannot be priced as it stands.</summary>
public sealed class InvalidInputException : Exception
{
    internal InvalidInputException(IReadOnlyList<InputError> errors, string code = "invalidInput")
        : base(string.Join(" ", errors.Select(error => $"{error.Path}: {error.Message}")))
    {
        Errors = errors;
        Code = code;
    }

    internal InvalidInputException(string path, string message, string code = "invalidInput")
        : this([new InputError(path, message)], code)
    {
    }

    /// <summary>Every fault that was found.</summary>
    public IReadOnlyList<InputError> Errors { get; }

    /// <summary>A stable name for the kind of fault: <c>invalidInput</c> or <c>singularCovariance</c>.</summary>
    public string Code { get; }
}
