using System.Runtime.InteropServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>Signed masses at points of one or two coordinates: the law of the state after some steps.</summary>
internal sealed class Cloud(int capacity = 0)
{
    private readonly List<double> _first = new(capacity), _second = new(capacity), _masses = new(capacity);

    public int Count => _masses.Count;

    public ReadOnlySpan<double> First => CollectionsMarshal.AsSpan(_first);

    public ReadOnlySpan<double> Second => CollectionsMarshal.AsSpan(_second);

    public ReadOnlySpan<double> Masses => CollectionsMarshal.AsSpan(_masses);

    public static Cloud At(ReadOnlySpan<double> point)
    {
        var cloud = new Cloud(1);
        cloud.Add(point[0], point.Length > 1 ? point[1] : 0, 1);
        return cloud;
    }

    public void Add(double first, double second, double mass)
    {
        _first.Add(first);
        _second.Add(second);
        _masses.Add(mass);
    }

    /// <summary>Loads eight points and returns their masses, which are zero in the spare lanes.</summary>
    public Lanes Load(int offset, Span<Lanes> coordinates)
    {
        coordinates[0] = LaneMath.Load(First, offset);
        if (coordinates.Length > 1)
            coordinates[1] = LaneMath.Load(Second, offset);
        return LaneMath.Load(Masses, offset) & Vector512.LessThan(Lanes.Indices, LaneMath.All(Count - offset));
    }
}
