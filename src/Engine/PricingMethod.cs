using AeWeak.Engine.Errors;

namespace AeWeak.Engine;

/// <summary>How to compute a price.</summary>
public abstract class PricingMethod
{
    private protected PricingMethod()
    {
    }
}

/// <summary>The operator Q(s_n)⋯Q(s_1) of Takahashi and Yamada (2016), exactly as they define it.</summary>
public sealed class Expansion : PricingMethod
{
    /// <summary>Fixes the paper's m, n, γ and k.</summary>
    public Expansion(int order, int steps, double partitionExponent = 1, int driftScaling = 1)
    {
        var checks = new InputChecks();
        checks.InRange("order", order, 0, EngineLimits.Order(states: 1));
        checks.InRange("steps", steps, 1, EngineLimits.Steps);
        checks.InRange("partitionExponent", partitionExponent, EngineLimits.LeastPartitionExponent, EngineLimits.GreatestPartitionExponent);
        checks.InRange("driftScaling", driftScaling, 0, 2);
        checks.ThrowIfAny();
        Order = order;
        Steps = steps;
        PartitionExponent = partitionExponent;
        DriftScaling = driftScaling;
    }

    /// <summary>The order m of the weight.</summary>
    public int Order { get; }

    /// <summary>The number n of steps.</summary>
    public int Steps { get; }

    /// <summary>γ in t_k = T (k/n)^γ, counted back from expiry.</summary>
    public double PartitionExponent { get; }

    /// <summary>The drift counts as order ε^k.</summary>
    public int DriftScaling { get; }
}
