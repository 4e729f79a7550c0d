using AeWeak.Contracts;
using AeWeak.Engine;

namespace AeWeak.Api.Mapping;

/// <summary>Builds the parts of an answer from the engine's results.</summary>
internal static class AnswerParts
{
    public static PriceResult ToResult(Valuation valuation, string? id, IReadOnlyList<PriceOutput>? outputs) => new()
    {
        Id = id,
        Price = valuation.Price,
        ErrorEstimate = valuation.ErrorEstimate,
        StandardError = valuation.StandardError,
        Method = ToReport(valuation.Method),
        Warnings = ToWarnings(valuation.Warnings),
        Greeks = valuation.Greeks is { } greeks ? ToGreeks(greeks) : null,
        ImpliedVolatility = valuation.ImpliedVolatility,
        ImpliedNormalVolatility = valuation.ImpliedNormalVolatility,
        Outputs = outputs,
    };

    public static MethodReport ToReport(MethodRun run) => new()
    {
        Type = run.Type,
        Order = run.Order,
        Steps = run.Steps,
        PartitionExponent = run.PartitionExponent,
        DriftScaling = run.DriftScaling,
        Degree = run.Degree,
        Paths = run.Paths,
        Seed = run.Seed,
        Sampling = run.Sampling switch { null => null, Sampling.Sobol => SamplingKind.Sobol, _ => SamplingKind.PseudoRandom },
        Nodes = run.Nodes,
        Frequencies = run.Frequencies,
    };

    public static Warning[] ToWarnings(IReadOnlyList<PricingWarning> warnings) => [.. warnings.Select(warning => new Warning { Code = warning.Code, Message = warning.Message })];

    public static PriceGreeks ToGreeks(Greeks greeks) => new()
    {
        Delta = greeks.Delta,
        Gamma = greeks.Gamma,
        MinimumVarianceDelta = greeks.MinimumVarianceDelta,
        Theta = greeks.Theta,
        Rho = greeks.Rho,
        Vega = greeks.Vega,
        Parameters = greeks.Parameters,
    };
}
