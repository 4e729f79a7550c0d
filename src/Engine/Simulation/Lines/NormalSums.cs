using System.Runtime.CompilerServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Simulation.Lines;

/// <summary>Sums of terms a Φ(z) + b φ(z), by column. The terms wait until there are enough to fill SIMD lanes.</summary>
internal sealed class NormalSums(int columns)
{
    private const int Waiting = 256;

    private readonly double[] _sums = new double[columns], _points = new double[Waiting];
    private readonly double[] _ofBelow = new double[Waiting], _ofDensity = new double[Waiting];
    private readonly int[] _columns = new int[Waiting];
    private int _count;

    /// <summary>Multiplies the terms that are added from now on.</summary>
    public double Weight { get; set; } = 1;

    public void Add(int column, double value) => _sums[column] += Weight * value;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int column, double z, double ofBelow, double ofDensity)
    {
        (_columns[_count], _points[_count], _ofBelow[_count], _ofDensity[_count]) = (column, z, Weight * ofBelow, Weight * ofDensity);
        if (++_count == Waiting)
            Evaluate();
    }

    /// <summary>Adds each sum to a lane of its column, and starts again from zero.</summary>
    public void MoveTo(Span<Lanes> sums)
    {
        Evaluate();
        for (var column = 0; column < columns; column++)
            sums[column] += Vector512.CreateScalar(_sums[column]);
        Array.Clear(_sums);
    }

    [MethodImpl(MethodImplOptions.NoInlining | MethodImplOptions.AggressiveOptimization)]
    private void Evaluate()
    {
        for (var at = 0; at < _count; at += LaneMath.Width)
        {
            var z = Vector512.Create(_points, at);
            var density = LaneMath.Exp(z * z * -0.5) * MathNet.Numerics.Constants.InvSqrt2Pi;
            var below = LaneMath.NormalTail(-z, density, Lanes.One);
            ((below * Vector512.Create(_ofBelow, at)) + (density * Vector512.Create(_ofDensity, at))).CopyTo(_points, at);
        }

        for (var i = 0; i < _count; i++)
            _sums[_columns[i]] += _points[i];
        _count = 0;
    }
}
