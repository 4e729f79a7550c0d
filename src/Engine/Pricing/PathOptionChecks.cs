using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Pricing;

/// <summary>Refuses, by name, each option whose events the model and the method cannot follow.</summary>
internal static class PathOptionChecks
{
    public static void Run(PricingRequest request, IReadOnlyList<Option> options, PricingMethod method)
    {
        var checks = new InputChecks();
        for (var i = 0; i < options.Count; i++)
        {
            if (options[i] is PathOption option && Refusal(request.Process, option, method) is { } reason)
                checks.Add($"options[{i}].type", reason);
        }

        checks.ThrowIfAny();
    }

    /// <summary>What a grid needs to follow the option's events, and this process lacks; null if it lacks nothing.</summary>
    public static string? GridLacks(Process process) =>
        process.Dimension > 2 ? $"a model of one or two states, but this has {process.Dimension}"
        : process.Dynamics.Underlying is not Symbol ? "an underlying that is one of the model's states"
        : null;

    private static string? Refusal(Process process, PathOption option, PricingMethod method)
    {
        var name = option switch { American => "An american", Bermudan => "A bermudan", AsianOption => "An asian", _ => "A barrier" };
        return (option, method) switch
        {
            (American or Bermudan, _) => (GridLacks(process) ?? (method is MethodWithTolerance ? null : "the methods auto and adaptive")) is { } need
                ? $"{name} option is supported only for {need}. Early exercise needs a grid, and is not simulated."
                : null,
            (_, Adaptive) => GridLacks(process) is { } need ? $"{name} option is supported by the method adaptive only for {need}. Use auto, which simulates it." : null,
            (_, Auto or Euler or MonteCarlo) or (AsianOption, Cubature) => null,
            (AsianOption, _) => $"{name} option is supported only for the methods auto, adaptive, euler, monteCarlo and cubature.",
            _ => $"{name} option is supported only for the methods auto, adaptive, euler and monteCarlo.",
        };
    }
}
