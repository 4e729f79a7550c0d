namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>By how much a bump changes each node's weights on its two neighbours.</summary>
internal sealed class GeneratorChange(ThreePointGenerator generator, ThreePointGenerator bumped)
{
    public double[] Before { get; } = new double[generator.Before.Length];

    public double[] After { get; } = new double[generator.Before.Length];

    /// <summary>Whether the bump moves only the obstacle.</summary>
    public bool IsZero { get; private set; }

    /// <summary>Given whether the model's own weights have just changed.</summary>
    public void Assemble(double time, bool hasChanged)
    {
        if (!bumped.Assemble(time) && !hasChanged)
            return;
        IsZero = true;
        for (var j = 0; j < Before.Length; j++)
        {
            (Before[j], After[j]) = (bumped.Before[j] - generator.Before[j], bumped.After[j] - generator.After[j]);
            IsZero &= Before[j] == 0 && After[j] == 0;
        }
    }
}
