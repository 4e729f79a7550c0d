using AeWeak.Api.Dates;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Mapping;

/// <summary>A request's market: the engine's part of it, and its dates.</summary>
internal sealed record MarketInputs(Market Market, Timeline Timeline)
{
    /// <exception cref="ProblemException">Lists the faults of both.</exception>
    public static MarketInputs Of(MarketSpec spec)
    {
        var errors = new InputErrors();
        var inputs = new MarketInputs(errors.Build(FieldPath.Root, spec, EngineParts.ToMarket), errors.Build(FieldPath.Root, spec, Timeline.Of));
        errors.ThrowIfAny();
        return inputs;
    }
}
