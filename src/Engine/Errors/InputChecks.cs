namespace AeWeak.Engine.Errors;

/// <summary>Gathers the faults of one input, so that a user learns of them all at once.</summary>
internal struct InputChecks
{
    private List<InputError>? _errors;

    public void Add(string path, string message) => (_errors ??= []).Add(new InputError(path, message));

    /// <summary>States what must hold, so NaN fails too.</summary>
    public void InRange(string path, double value, double minimum, double maximum)
    {
        if (!(value >= minimum && value <= maximum))
            Add(path, $"Must be from {minimum:G6} to {maximum:G6}, but is {value}.");
    }

    public void Bounded(string path, double value) => InRange(path, value, -EngineLimits.Magnitude, EngineLimits.Magnitude);

    public readonly void ThrowIfAny()
    {
        if (_errors is not null)
            throw new InvalidInputException(_errors);
    }
}
