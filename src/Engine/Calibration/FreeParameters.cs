using AeWeak.Engine.Errors;

namespace AeWeak.Engine.Calibration;

/// <summary>What a fit may move in a family. Each trial is built as a user's own model is, so a fit prices again to the digit.</summary>
internal sealed class FreeParameters
{
    private const string Shift = "shift";

    private readonly ModelFamily _family;
    private readonly Unknown[] _all;

    /// <exception cref="InvalidInputException">Lists the faults of the model, its fixed parameters and their bounds.</exception>
    public FreeParameters(ModelFamily family)
    {
        (_family, _all) = (family, [.. family.Parameters]);
        List<InputError> faults = [.. FaultsOfFixed().Take(InputParts.MostFaults)];
        foreach (var (name, pair) in family.Bounds.TakeWhile(_ => faults.Count < InputParts.MostFaults))
        {
            if (Bound(name, pair) is { } fault)
                faults.Add(new($"bounds.{Spelling.Clip(name)}", fault));
        }

        if (faults.Count > 0)
            throw new InvalidInputException(faults);
        Unknowns = Array.FindAll(_all, parameter => IsFree(parameter.Name));
        InputParts.Build("model", () => ModelAt([.. Unknowns.Select(unknown => unknown.SampleValue)]));
    }

    public Unknown[] Unknowns { get; }

    /// <summary>Whether options are written on a formula of the states, and not on the market's own underlying.</summary>
    public bool HasOwnUnderlying => _family.Definition?.Underlying is not null;

    public Sde ModelAt(double[] values)
    {
        var named = ValuesAt(values);
        if (_family.Definition is not { } typed)
            return Sde.Of(_family.BuiltIn!, [.. _all.Select(parameter => named.GetValueOrDefault(parameter.Name))]);
        return Sde.Parse(typed with
        {
            Parameters = _all.SkipLast(typed.State.Count - 1).ToDictionary(parameter => parameter.Name, parameter => named[parameter.Name]),
            State = [.. typed.State.Select((state, i) => i == 0 ? state : state with { Initial = named[state.Name] })],
        });
    }

    /// <summary>Of every parameter, free or fixed, but for a built-in model's shift that was neither given nor fitted.</summary>
    public Dictionary<string, double> ValuesAt(double[] values)
    {
        Dictionary<string, double> named = [];
        foreach (var parameter in _all)
        {
            var value = Array.IndexOf(Unknowns, parameter) is >= 0 and var k ? values[k] : parameter.Start;
            if (value is not null || _family.BuiltIn is null)
                named[parameter.Name] = value ?? 0;
        }

        return named;
    }

    /// <summary>A built-in model's shift is fitted only if it is given bounds.</summary>
    private bool IsFree(string name) =>
        !_family.Fixed.Contains(name) && (name != Shift || _family.BuiltIn is null || _family.Bounds.ContainsKey(Shift));

    private IEnumerable<InputError> FaultsOfFixed()
    {
        foreach (var (i, name) in _family.Fixed.Index())
        {
            if (Array.Find(_all, parameter => parameter.Name == name) is not { } held)
                yield return new($"fixed[{i}]", _family.NoSuch(name));
            else if (held.Start is null && name != Shift)
                yield return new($"fixed[{i}]", $"The model gives {name} no value to keep.");
        }
    }

    /// <summary>Narrows a parameter's range, or says why it cannot. A start outside the bounds moves onto them; a fixed value cannot.</summary>
    private string? Bound(string name, IReadOnlyList<double?> pair)
    {
        var index = Array.FindIndex(_all, parameter => parameter.Name == name);
        if (index < 0)
            return _family.NoSuch(name);
        if (pair.Count != 2 || pair[0] > pair[1])
            return "Must be [least, greatest], in that order. Either may be null.";

        const double Largest = EngineLimits.Magnitude;
        var natural = _all[index];
        var least = Math.Max(pair[0] ?? natural.Least, natural.Least);
        var greatest = Math.Min(pair[1] ?? natural.Greatest, natural.Greatest);
        if (Math.Max(least, -Largest) > Math.Min(greatest, Largest))
            return $"Leaves no value that {name} may have, from {Math.Max(natural.Least, -Largest):G6} to {Math.Min(natural.Greatest, Largest):G6}.";
        var held = natural.Start ?? 0;
        if (_family.Fixed.Contains(name) && !(held >= least && held <= greatest))
            return $"Leaves out the value at which {name} is fixed, {held}.";
        _all[index] = new(name, least, greatest, natural.Start is { } start ? Math.Clamp(start, least, greatest) : null);
        return null;
    }
}
