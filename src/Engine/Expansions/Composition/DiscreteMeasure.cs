using System.Runtime.InteropServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>Signed probabilities at points of one or two coordinates: the law of the state after some steps.</summary>
internal sealed class DiscreteMeasure(int capacity = 0)
{
    private readonly List<double> _first = new(capacity), _second = new(capacity), _probabilities = new(capacity);

    public int Count => _probabilities.Count;

    public ReadOnlySpan<double> First => CollectionsMarshal.AsSpan(_first);

    public ReadOnlySpan<double> Second => CollectionsMarshal.AsSpan(_second);

    public ReadOnlySpan<double> Probabilities => CollectionsMarshal.AsSpan(_probabilities);

    public static DiscreteMeasure At(ReadOnlySpan<double> point)
    {
        var measure = new DiscreteMeasure(1);
        measure.Add(point[0], point.Length > 1 ? point[1] : 0, 1);
        return measure;
    }

    public void Add(double first, double second, double probability)
    {
        _first.Add(first);
        _second.Add(second);
        _probabilities.Add(probability);
    }

    /// <summary>Loads eight points and returns their probabilities, which are zero in the spare lanes.</summary>
    public Lanes Load(int offset, Span<Lanes> coordinates)
    {
        coordinates[0] = LaneMath.Load(First, offset);
        if (coordinates.Length > 1)
            coordinates[1] = LaneMath.Load(Second, offset);
        return LaneMath.Load(Probabilities, offset) & Vector512.LessThan(Lanes.Indices, LaneMath.All(Count - offset));
    }
}
