using AeWeak.Engine.Fourier.Structure;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>The range of each of a model's factors, followed up to an action.</summary>
internal sealed record FactorRanges(SeparatedModel Model, FactorRange[] All, double Action)
{
    /// <summary>The first level's domain ends this far below the action, and each level adds the second. Empirical.</summary>
    private const double FirstLevelBelow = 11, PerLevel = 1.6;

    public static FactorRanges? Of(SeparatedModel model, double action)
    {
        var all = Array.ConvertAll(model.Separation.Factors, factor => FactorRange.Of(model, factor, action));
        return all.Contains(null) ? null : new FactorRanges(model, all!, action);
    }

    /// <summary>Where a level's domain is truncated. It widens with the level, so that their changes show this error too.</summary>
    public double ActionAt(int level) => Action - FirstLevelBelow + (level * PerLevel);
}
