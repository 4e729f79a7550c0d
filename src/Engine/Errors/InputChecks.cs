namespace AeWeak.Engine.Errors;

/// <summary>Gathers the faults of one input, so that a user learns of them all at once.</summary>
internal struct InputChecks
{
    private List<InputError>? _errors;

    /// <summary>What is wrong with a list's length; null if nothing is.</summary>
    public static string? CountFault(int count, int most, string items, int least = 1) =>
        count < least || count > most ? $"Must have {least} to {most} {items}, but has {count}." : null;

    /// <summary>Throws at once, so that a list that is too long is never read.</summary>
    public static void RequireCount(string path, int count, int most, string items, int least = 1)
    {
        if (CountFault(count, most, items, least) is { } fault)
            throw new InvalidInputException(path, fault);
    }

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
