using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.Products.Patterns;

/// <summary>The levels of the underlying that end a contract as soon as it touches them. A grid makes them its boundaries.</summary>
internal readonly record struct AbsorbingLevels(double? Low, double? High)
{
    public static AbsorbingLevels Of(Contract contract)
    {
        var endings = contract.EarlierEvents.Where(@event => @event is { IsFirstPassage: true, Ends: true });
        Affine[] conditions = [.. endings.Select(@event => Affine.Of(@event.When)).OfType<Affine>()];
        return new(
            conditions.Where(condition => condition.Slope < 0).Max(double? (condition) => condition.Root),
            conditions.Where(condition => condition.Slope > 0).Min(double? (condition) => condition.Root));
    }
}
