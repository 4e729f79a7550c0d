using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;

namespace AeWeak.Engine.Products;

/// <summary>Refuses, by name, each option whose events the model and the method cannot follow.</summary>
internal static class PathOptionChecks
{
    public static void Run(PricingRequest request, IReadOnlyList<Option> options, PricingMethod method)
    {
        var checks = new InputChecks();
        var obstacle = method is not MethodWithTolerance ? "the methods auto and adaptive"
            : request.Process.Dimension > 2 ? $"a model of one or two states, but this has {request.Process.Dimension}"
            : request.Process.Dynamics.Underlying is not Symbol ? "an underlying that is one of the model's states"
            : null;
        for (var i = 0; i < options.Count && obstacle is not null; i++)
        {
            if (options[i] is PathOption)
                checks.Add($"options[{i}].type", $"Barriers and early exercise are supported only for {obstacle}.");
        }

        checks.ThrowIfAny();
    }
}
