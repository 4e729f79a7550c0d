using System.Text.Json;
using AeWeak.Api.Json;
using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Api.Books;

/// <summary>A scenario in the engine's terms. It edits the request as a user would, so the same checks hold and the same digits follow.</summary>
internal sealed record MovedMarket(Sde Model, Market Market, double TimeShift)
{
    /// <exception cref="ProblemException">Lists the faults of every scenario.</exception>
    public static MovedMarket[] AllOf(PriceRequest request, Sde model, Market market)
    {
        var count = request.Scenarios!.Count;
        if (count > ServiceLimits.Scenarios)
            throw InputErrors.Refusal("scenarios", $"May have {ServiceLimits.Scenarios} scenarios, but has {count}.");
        if (count * request.Options.Count > ServiceLimits.ScenarioPrices)
            throw InputErrors.Refusal("scenarios", $"Options times scenarios may be {ServiceLimits.ScenarioPrices}, but is {count * request.Options.Count}. Split the request.");

        // A model that does not fit today's market is no scenario's fault.
        Process.Of(model, market);
        var errors = new InputErrors();
        var moved = errors.BuildEach("scenarios", request.Scenarios, scenario => Of(scenario, request, model, market));
        errors.ThrowIfAny();
        return moved;
    }

    private static MovedMarket Of(Scenario scenario, PriceRequest request, Sde model, Market market)
    {
        Check(scenario, model);
        try
        {
            var spec = WithParameters(request.Model, scenario.Parameters ?? new Dictionary<string, double>());
            if (scenario.VolatilityBump is { } bump and not 0)
                spec = WithVolatilityBump(spec, market, bump);
            var moved = new MovedMarket(
                EngineParts.ToSde(spec),
                MarketInputs.Of(Scaled(request.Market, scenario.SpotFactor ?? 1)).Market.Later(scenario.TimeShift ?? 0),
                scenario.TimeShift ?? 0);
            Process.Of(moved.Model, moved.Market);
            return moved;
        }
        catch (InvalidInputException invalid)
        {
            throw new InvalidInputException([.. invalid.Errors.Select(error => new InputError(FieldPath.Root, $"Once moved, {error.Path}: {error.Message}"))]);
        }
    }

    /// <summary>Forwards move with the spot, which keeps the yields that they imply. Cash dividends do not.</summary>
    private static MarketSpec Scaled(MarketSpec market, double factor) => market with
    {
        Spot = factor * market.Spot,
        Forward = factor * market.Forward,
        ForwardCurve = market.ForwardCurve?.Select(node => node with { Forward = factor * node.Forward }).ToArray(),
    };

    private static void Check(Scenario scenario, Sde model)
    {
        var (checks, shape) = (new InputChecks(), model.Shape);
        if (scenario.SpotFactor <= 0)
            checks.Add("spotFactor", $"Must be above 0, but is {scenario.SpotFactor}. A fall of 10% is 0.9.");
        checks.InRange("timeShift", scenario.TimeShift ?? 0, 0, EngineLimits.Expiry);
        if (scenario.TimeShift > 0 && (shape.Dynamics.DependsOnTime || shape.Dynamics.Underlying.DependsOn(Symbol.Time)))
            checks.Add("timeShift", "The model depends on t, which counts from today. Send another request, with the model as it will be then.");
        if (scenario.VolatilityBump is not (null or 0) && shape.Vega is null)
            checks.Add("volatilityBump", "A typed model has no vega. Move its volatility through parameters.");
        foreach (var name in (scenario.Parameters?.Keys ?? []).Except(shape.ParameterNames).Take(ServiceLimits.ReportedErrors))
            checks.Add($"parameters.{ContractWords.Clip(name)}", $"Unknown parameter. {ContractWords.SuggestParameter(name, shape.ParameterNames)}");
        checks.ThrowIfAny();
    }

    private static ModelSpec WithParameters(ModelSpec spec, IReadOnlyDictionary<string, double> values)
    {
        if (spec is CustomModel typed)
        {
            // The first state starts wherever the moved market does.
            return typed with
            {
                Parameters = typed.Parameters?.ToDictionary(parameter => parameter.Key, parameter => values.GetValueOrDefault(parameter.Key, parameter.Value)),
                State = [.. typed.State.Select((state, i) => state with { Initial = i == 0 ? null : values.TryGetValue(state.Name, out var initial) ? initial : state.Initial })],
            };
        }

        if (values.Count == 0)
            return spec;
        var fields = JsonSerializer.SerializeToNode(spec, ContractJson.Options)!;
        foreach (var (name, value) in values)
            fields[name] = value;
        return fields.Deserialize<ModelSpec>(ContractJson.Options)!;
    }

    /// <summary>The parameter behind vega is in proportion to today's volatility, but for Heston's, which is its square.</summary>
    private static ModelSpec WithVolatilityBump(ModelSpec spec, Market market, double bump)
    {
        var model = EngineParts.ToSde(spec);
        var (index, perVolatility) = model.Shape.Vega!.Value;
        var (value, slope) = (model.Parameters[index], perVolatility.Evaluate(Process.Of(model, market).Slots));
        var volatility = spec is HestonModel ? Math.Sqrt(value) : value / slope;
        if (!double.IsFinite(volatility))
            throw InputErrors.Refusal("volatilityBump", "The underlying is at its bound, where it has no volatility to move.");
        if (!(volatility + bump >= 0 && bump <= EngineLimits.Magnitude))
            throw InputErrors.Refusal("volatilityBump", $"Must be from {-volatility:G6}, which leaves no volatility, to {EngineLimits.Magnitude:G6}, but is {bump}.");
        var moved = spec is HestonModel ? (volatility + bump) * (volatility + bump) : Math.Max(value + (slope * bump), 0);
        return WithParameters(spec, new Dictionary<string, double> { [model.Shape.ParameterNames[index]] = moved });
    }
}
