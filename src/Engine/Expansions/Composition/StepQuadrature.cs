using System.Numerics.Tensors;
using AeWeak.Engine.Expansions.Weights;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>The law after one step from one start point: the proxy's quadrature rule times the Malliavin weight, which may be negative.</summary>
internal sealed class StepQuadrature(int dimension)
{
    private double[] _byDegree = [], _probabilities = [];
    private NormalRule _first = NormalRule.Single, _second = NormalRule.Single;
    private double _mean0, _mean1, _factor00, _factor10, _factor11;
    private int _secondDegrees;

    public int FirstCount => _first.Points.Length;

    public int SecondCount => _second.Points.Length;

    public void Fill(WeightMachine machine, int lane, NormalRule first, NormalRule second)
    {
        (_first, _second) = (first, dimension == 1 ? NormalRule.Single : second);
        (_mean0, _factor00) = (machine.Mean(0)[lane], machine.Factor(0, 0)[lane]);
        if (dimension == 2)
            (_mean1, _factor10, _factor11) = (machine.Mean(1)[lane], machine.Factor(1, 0)[lane], machine.Factor(1, 1)[lane]);

        // Terms are sorted with the second degree most significant.
        _secondDegrees = machine.Terms[^1].Degrees[1] + 1;
        if (_byDegree.Length < _secondDegrees * FirstCount)
            _byDegree = new double[_secondDegrees * FirstCount];
        if (_probabilities.Length < SecondCount)
            _probabilities = new double[SecondCount];
        _byDegree.AsSpan(0, _secondDegrees * FirstCount).Clear();
        for (var term = 0; term < machine.Terms.Length; term++)
        {
            var degrees = machine.Terms[term].Degrees;
            var sum = _byDegree.AsSpan(degrees[1] * FirstCount, FirstCount);
            TensorPrimitives.MultiplyAdd(_first.WeightedHermite[degrees[0]], machine.Coefficient(term)[lane], sum, sum);
        }
    }

    public double First(int p) => _mean0 + (_factor00 * _first.Points[p]);

    public double Second(int p, int q) => _mean1 + (_factor10 * _first.Points[p]) + (_factor11 * _second.Points[q]);

    /// <summary>The probabilities of the points that share a first coordinate; valid until the next call.</summary>
    public ReadOnlySpan<double> Probabilities(int p)
    {
        var probabilities = _probabilities.AsSpan(0, SecondCount);
        probabilities.Clear();
        for (var degree = 0; degree < _secondDegrees; degree++)
            TensorPrimitives.MultiplyAdd(_second.WeightedHermite[degree], _byDegree[(degree * FirstCount) + p], probabilities, probabilities);
        return probabilities;
    }
}
