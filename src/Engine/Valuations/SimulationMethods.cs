using AeWeak.Engine.Errors;

namespace AeWeak.Engine;

/// <summary>Where a simulation's normal numbers come from.</summary>
public enum Sampling
{
    /// <summary>Sobol's points with a Brownian bridge, scrambled several times over to give a standard error.</summary>
    Sobol,

    /// <summary>Independent pseudo-random numbers.</summary>
    PseudoRandom,
}

/// <summary>The paper's Algorithm 1: its operator by simulation, with each path weighted by the product of its steps' weights.</summary>
public sealed class MonteCarlo : PricingMethod
{
    /// <summary>The same seed gives the same digits on one platform.</summary>
    public MonteCarlo(int order, int steps, long paths, double partitionExponent = 1, long seed = 1, Sampling sampling = Sampling.Sobol)
    {
        var checks = new InputChecks();
        checks.InRange("order", order, 0, EngineLimits.Order(states: 1));
        checks.InRange("steps", steps, 1, EngineLimits.Steps);
        checks.InRange("paths", paths, EngineLimits.LeastPaths, EngineLimits.Paths);
        checks.InRange("partitionExponent", partitionExponent, EngineLimits.LeastPartitionExponent, EngineLimits.GreatestPartitionExponent);
        if (sampling is not (Sampling.Sobol or Sampling.PseudoRandom))
            checks.Add("sampling", "Must be sobol or pseudoRandom.");
        checks.ThrowIfAny();
        (Order, Steps, Paths, PartitionExponent, Seed, Sampling) = (order, steps, paths, partitionExponent, seed, sampling);
    }

    /// <summary>The order m of the weight.</summary>
    public int Order { get; }

    /// <summary>The number n of steps.</summary>
    public int Steps { get; }

    /// <summary>How many paths to simulate.</summary>
    public long Paths { get; }

    /// <summary>γ in t_k = T (k/n)^γ, counted back from expiry.</summary>
    public double PartitionExponent { get; }

    /// <summary>Chooses the points.</summary>
    public long Seed { get; }

    /// <summary>The kind of points.</summary>
    public Sampling Sampling { get; }
}

/// <summary>The Euler–Maruyama scheme on pseudo-random numbers, which is the paper's benchmark.</summary>
public sealed class Euler : PricingMethod
{
    /// <summary>The same seed gives the same digits on one platform.</summary>
    public Euler(int steps, long paths, long seed = 1)
    {
        var checks = new InputChecks();
        checks.InRange("steps", steps, 1, EngineLimits.EulerSteps);
        checks.InRange("paths", paths, EngineLimits.LeastPaths, EngineLimits.Paths);
        checks.ThrowIfAny();
        (Steps, Paths, Seed) = (steps, paths, seed);
    }

    /// <summary>Equal steps to each expiry.</summary>
    public int Steps { get; }

    /// <summary>How many paths to simulate.</summary>
    public long Paths { get; }

    /// <summary>Chooses the numbers.</summary>
    public long Seed { get; }
}

/// <summary>The paper's Algorithm 2: cubature on Wiener space (Kusuoka, Lyons and Victoir).</summary>
public sealed class Cubature : PricingMethod
{
    /// <summary>A tree of more than <see cref="EngineLimits.CubatureLeaves"/> leaves is sampled.</summary>
    public Cubature(int degree, int steps, double partitionExponent = 1)
    {
        var checks = new InputChecks();
        if (degree is not (3 or 5))
            checks.Add("degree", $"Must be 3 or 5, but is {degree}.");
        checks.InRange("steps", steps, 1, EngineLimits.Steps);
        checks.InRange("partitionExponent", partitionExponent, EngineLimits.LeastPartitionExponent, EngineLimits.GreatestPartitionExponent);
        checks.ThrowIfAny();
        (Degree, Steps, PartitionExponent) = (degree, steps, partitionExponent);
    }

    /// <summary>3 gives order 1 in the steps, and 5 gives order 2.</summary>
    public int Degree { get; }

    /// <summary>The depth of the tree.</summary>
    public int Steps { get; }

    /// <summary>γ in t_k = T (k/n)^γ, counted back from expiry.</summary>
    public double PartitionExponent { get; }
}
