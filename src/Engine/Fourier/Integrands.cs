using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Fourier;

/// <summary>
/// The functions of the frequency whose integrals correct the <see cref="GaussianControl"/>, at each level of a scheme. The first is for the
/// value. With Greeks, one follows for each risk factor, and the last is for gamma.
/// </summary>
internal sealed class Integrands : IDisposable
{
    private readonly FactorRanges _ranges;
    private readonly DirectRisk? _risk;
    private readonly StrikeKind _kind;
    private readonly UnderlyingTransform?[] _transforms;
    private readonly ComplexQuad[] _derivatives;
    private readonly double _guess;

    public Integrands(FactorRanges ranges, ITransformScheme scheme, StrikeKind kind, DirectRisk? risk)
    {
        (_ranges, Scheme, _kind, _risk, _transforms) = (ranges, scheme, kind, risk, new UnderlyingTransform[scheme.Levels]);
        _derivatives = new ComplexQuad[risk?.Mean.Length ?? 0];
        var model = ranges.Model;
        _guess = Math.Sqrt(model.Expiry * (Math.Abs(model.Value(model.Separation.Constant.Variance)) + ranges.All.Sum(range => range.UsualVariance)));
    }

    public ITransformScheme Scheme { get; }

    /// <summary>Then errors follow no steady rate, and two levels can agree by accident.</summary>
    public bool IsErratic => Array.Exists(_ranges.All, range => range.DriftOutrunsNoise);

    public int Count => _risk is null ? 1 : _derivatives.Length + 2;

    /// <summary>The control's, which all levels share.</summary>
    public double Deviation => Math.Sqrt(Transform(0).Variance);

    /// <summary>What a level's change of the location, or of its derivative, amounts to in a function's integral at strikes near the forward.</summary>
    public double LocationChange(int level, int function)
    {
        var (coarse, fine) = (Transform(level - 1), Transform(level));
        var change = function == 0 ? fine.Location - coarse.Location
            : function < Count - 1 ? fine.LocationSlopes[function - 1] - coarse.LocationSlopes[function - 1]
            : 0;
        return Math.Abs(change) * Math.PI / Math.Pow(Deviation, (int)_kind);
    }

    public GaussianControl Control(int level) => new(_ranges.Model.Separation.IsExponential, Transform(level).Location, Deviation);

    public UnderlyingTransform Transform(int level) => _transforms[level] ??=
        new UnderlyingTransform(_ranges.Model, [.. _ranges.ByGroup.Select((_, group) => Scheme.Start(group, level))], _risk, _guess);

    /// <summary>By function, at a panel's nodes.</summary>
    public ComplexQuad[] At(int level, double from, double width)
    {
        const int stride = FrequencyPanel.Vectors;
        var (transform, values) = (Transform(level), new ComplexQuad[Count * stride]);
        for (var k = 0; k < stride; k++)
        {
            var lambda = new ComplexQuad(Quads.All(transform.Pole / 2), FrequencyPanel.Frequencies(from, width, k));
            var quadratic = transform.Quadratic(lambda);
            var payoff = _kind == StrikeKind.European ? quadratic.Reciprocal() : _kind == StrikeKind.Digital ? -1 * lambda.Reciprocal() : ComplexQuad.One;
            var value = values[k] = payoff * (transform.At(lambda, _derivatives) - (Transform(0).Variance / 2 * quadratic).Exp());
            if (_risk is null)
                continue;

            // A derivative by the location is a factor of λ.
            var (moved, delta) = (lambda * value, transform.LocationSlopes[RiskFactor.Spot.Index]);
            for (var i = 0; i < _derivatives.Length; i++)
                values[((1 + i) * stride) + k] = (payoff * _derivatives[i]).Plus(transform.LocationSlopes[i], moved);
            values[((Count - 1) * stride) + k] = ((delta * delta * lambda) + _risk.Curvature) * moved;
        }

        return values;
    }

    /// <summary>Adds the control's part of each function's result.</summary>
    public void AddControl(int level, Vanilla vanilla, Span<double> results)
    {
        var ((value, first, second), slopes) = (Control(level).Of(vanilla), Transform(level).LocationSlopes);
        results[0] += value;
        if (_risk is null)
            return;
        for (var i = 0; i < slopes.Length; i++)
            results[1 + i] += slopes[i] * first;
        results[^1] += (Math.Pow(slopes[RiskFactor.Spot.Index], 2) * second) + (_risk.Curvature * first);
    }

    public void Dispose() => Array.ForEach(_transforms, transform => transform?.Dispose());
}
