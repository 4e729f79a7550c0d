using System.Text.Json;
using System.Text.Json.Nodes;
using AeWeak.Api.Json;
using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;
using AeWeak.Engine.Expressions;

namespace AeWeak.Api.Calibrations;

/// <summary>A request's model with its free parameters left open. Each trial is built as a user's own model is, so a fit prices again to the digit.</summary>
internal sealed class OpenModel
{
    private static readonly string[] TypedFields = ["parameters", "state", "correlation", "underlying"];

    private readonly ModelToFit _model;
    private readonly Unknown[] _all;

    /// <exception cref="ProblemException">Lists the faults of the model, its fixed parameters and their bounds.</exception>
    public OpenModel(CalibrationRequest request)
    {
        (_model, _all) = (request.Model, InputErrors.BuildOrThrow("model", request.Model, ParametersOf));

        var errors = new InputErrors();
        string[] names = [.. _all.Select(parameter => parameter.Name)];
        var (held, bounds) = (request.Fixed ?? [], request.Bounds ?? new Dictionary<string, IReadOnlyList<double?>>());
        foreach (var (i, name) in held.Index().TakeWhile(_ => !errors.IsFull))
        {
            if (!names.Contains(name))
                errors.Add(FieldPath.Item("fixed", i), NoSuch(name));
            else if (_all[Array.IndexOf(names, name)].Start is null && name != "shift")
                errors.Add(FieldPath.Item("fixed", i), $"The model gives {name} no value to keep.");
        }

        foreach (var (name, pair) in bounds.TakeWhile(_ => !errors.IsFull))
        {
            var (path, index) = ($"bounds.{ContractWords.Clip(name)}", Array.IndexOf(names, name));
            if (index < 0)
                errors.Add(path, NoSuch(name));
            else
                _all[index] = errors.Build(path, pair, limits => Bounded(_all[index], limits, held.Contains(name))) ?? _all[index];
        }

        errors.ThrowIfAny();
        // A built-in model's shift is fitted only if it is given bounds.
        Unknowns = [.. _all.Where(parameter => !held.Contains(parameter.Name) && (parameter.Name != "shift" || IsTyped || bounds.ContainsKey("shift")))];
        errors.Build("model", Unknowns, unknowns => SdeAt([.. unknowns.Select(unknown => unknown.SampleValue)]));
        errors.ThrowIfAny();

        string NoSuch(string name) => $"Unknown parameter '{ContractWords.Clip(name)}'. {ContractWords.SuggestParameter(name, names)}";
    }

    public Unknown[] Unknowns { get; }

    private bool IsTyped => _model.State is not null;

    public Sde SdeAt(double[] values) => EngineParts.ToSde(At(values));

    public ModelSpec At(double[] values)
    {
        var named = _all.ToDictionary(parameter => parameter.Name, parameter => Array.IndexOf(Unknowns, parameter) is >= 0 and var k ? values[k] : parameter.Start);
        if (_model.State is not { } states)
        {
            var fields = named.ToDictionary(pair => pair.Key, pair => (object?)pair.Value);
            fields["type"] = _model.Type;
            return JsonSerializer.SerializeToNode(fields).Deserialize<ModelSpec>(ContractJson.Options)!;
        }
        return new CustomModel
        {
            Parameters = _all.SkipLast(states.Count - 1).ToDictionary(parameter => parameter.Name, parameter => named[parameter.Name] ?? 0),
            State = [.. states.Select((state, i) => i == 0 ? state : state with { Initial = named[state.Name] })],
            Correlation = _model.Correlation,
            Underlying = _model.Underlying,
        };
    }

    private static Unknown[] ParametersOf(ModelToFit model)
    {
        var types = ContractJson.Variants(typeof(ModelSpec)).Keys;
        if (!types.Contains(model.Type))
            throw InputErrors.Refusal("type", $"Unknown type '{ContractWords.Clip(model.Type)}'. {ContractWords.Suggest(model.Type, types)}");
        var builtIn = BuiltInModels.All.FirstOrDefault(known => known.Type == model.Type);
        var fields = (JsonObject)JsonSerializer.SerializeToNode(model, ContractJson.Options)!;
        var own = builtIn?.Parameters.Select(parameter => parameter.Name).ToArray() ?? TypedFields;
        if (fields.Select(field => field.Key).Except([.. own, "type"]).FirstOrDefault() is { } stranger)
            throw InputErrors.Refusal(stranger, $"Is no field of {model.Type}. {ContractWords.Suggest(stranger, own)}");
        return builtIn is null ? OfTyped(model) : [.. builtIn.Parameters.Select(parameter => new Unknown(parameter.Name, parameter.Minimum, parameter.Maximum, (double?)fields[parameter.Name]))];
    }

    /// <summary>The named parameters, and then the initial values.</summary>
    private static Unknown[] OfTyped(ModelToFit model)
    {
        var states = model.State is { Count: > 0 } given && given.Count <= EngineLimits.States ? given : throw InputErrors.Refusal("state", $"Is required: 1 to {EngineLimits.States} states.");
        var named = model.Parameters ?? states.SelectMany(state => state.Diffusion.Prepend(state.Drift)).Append(model.Underlying ?? "")
            .SelectMany(ExpressionParser.NamesIn).Except([.. states.Select(state => state.Name), "t", "r", "q", "pi"]).ToDictionary(name => name, _ => (double?)null);
        Unknown[] all =
        [
            .. named.Select(pair => new Unknown(pair.Key, double.NegativeInfinity, double.PositiveInfinity, pair.Value)),
            .. states.Skip(1).Select(state => new Unknown(state.Name, state.LowerBound ?? double.NegativeInfinity, double.PositiveInfinity, state.Initial)),
        ];
        return all.CountBy(unknown => unknown.Name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice
            ? throw InputErrors.Refusal("state", $"The name '{ContractWords.Clip(twice)}' is used twice.")
            : all;
    }

    /// <summary>A start outside the bounds moves onto them; a fixed value cannot.</summary>
    private static Unknown Bounded(Unknown parameter, IReadOnlyList<double?> pair, bool isFixed)
    {
        if (pair.Count != 2 || pair[0] > pair[1])
            throw InputErrors.Refusal(FieldPath.Root, "Must be [least, greatest], in that order. Either may be null.");
        var (least, greatest) = (Math.Max(pair[0] ?? parameter.Least, parameter.Least), Math.Min(pair[1] ?? parameter.Greatest, parameter.Greatest));
        if (Math.Max(least, -EngineLimits.Magnitude) > Math.Min(greatest, EngineLimits.Magnitude))
            throw InputErrors.Refusal(FieldPath.Root, $"Leaves no value that {parameter.Name} may have, from {Math.Max(parameter.Least, -EngineLimits.Magnitude):G6} to {Math.Min(parameter.Greatest, EngineLimits.Magnitude):G6}.");
        if (isFixed && !((parameter.Start ?? 0) >= least && (parameter.Start ?? 0) <= greatest))
            throw InputErrors.Refusal(FieldPath.Root, $"Leaves out the value at which {parameter.Name} is fixed, {parameter.Start ?? 0}.");
        return parameter with { Least = least, Greatest = greatest, Start = parameter.Start is { } start ? Math.Clamp(start, least, greatest) : null };
    }
}
