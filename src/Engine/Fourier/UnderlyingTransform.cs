using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier;

/// <summary>
/// E exp(λ (X − location)) at one level of resolution, as the product over the groups of factors. The location is the logarithm of the forward,
/// or the forward itself where the underlying is X.
/// </summary>
internal sealed class UnderlyingTransform : IDisposable
{
    /// <summary>At this frequency, in inverse deviations, the transform's imaginary part gives the mean to the last digits.</summary>
    private const double NearZero = 1e-8;

    private readonly IFactorTransform[] _factors;
    private readonly DirectRisk? _risk;
    private readonly ComplexQuad[] _ofOneFactor;
    private readonly double _constantVariance;

    /// <summary>What the factors add to the location, and its derivatives.</summary>
    private readonly double _shift;
    private readonly double[] _shiftSlopes;

    /// <param name="model">The model and its expiry.</param>
    /// <param name="factors">Which this then owns.</param>
    /// <param name="risk">Null for no derivatives.</param>
    /// <param name="deviation">A rough guess at that of X.</param>
    public UnderlyingTransform(SeparatedModel model, IFactorTransform[] factors, DirectRisk? risk, double deviation)
    {
        var (separation, count) = (model.Separation, risk?.Mean.Length ?? 0);
        (_factors, _risk, _ofOneFactor, Pole) = (factors, risk, new ComplexQuad[count], separation.IsExponential ? 1 : 0);
        _constantVariance = model.Expiry * model.Value(separation.Constant.Variance);

        // The first lane finds the forward, and the others a variance.
        var (small, usual) = (separation.IsExponential ? 0 : NearZero / deviation, 1 / deviation);
        var lambda = new ComplexQuad(Vector256.Create(Pole, Pole / 2, Pole / 2, Pole / 2), Vector256.Create(small, usual, usual, usual));
        var derivatives = new ComplexQuad[count];
        var product = Product(lambda, derivatives);
        _shift = separation.IsExponential ? Math.Log(product.Re[0]) : product.Im[0] / small;
        _shiftSlopes = Array.ConvertAll(derivatives, slope => separation.IsExponential ? slope.Re[0] / product.Re[0] : slope.Im[0] / small);
        var drift = model.Expiry * model.Value(separation.Constant.Drift);
        Location = model.Value(separation.Coordinate) + drift + (Pole * _constantVariance / 2) + _shift;
        LocationSlopes = [.. _shiftSlopes.Select((slope, i) => slope + risk!.Mean[i] + (Pole * risk.Variance[i] / 2))];
        Variance = _constantVariance + (((2 * Math.Log(product.Magnitude[1])) - (Pole * _shift)) / Quadratic(lambda).Re[1]);
    }

    /// <summary>A European's transform has poles at zero and here. The integral runs midway between them.</summary>
    public double Pole { get; }

    public double Location { get; }

    /// <summary>By each risk factor.</summary>
    public double[] LocationSlopes { get; }

    /// <summary>That of the Gaussian law whose transform is as large at about one inverse deviation.</summary>
    public double Variance { get; }

    public IEnumerable<int> Nodes => _factors.SelectMany(factor => factor.NodeCounts);

    /// <summary>λ (λ − pole). Half of this times a variance is the logarithm of a Gaussian's transform.</summary>
    public ComplexQuad Quadratic(ComplexQuad lambda) => lambda * (lambda + -Pole);

    /// <summary>With its derivative by each risk factor.</summary>
    public ComplexQuad At(ComplexQuad lambda, Span<ComplexQuad> derivatives)
    {
        var halfQuadratic = 0.5 * Quadratic(lambda);
        var scale = (_constantVariance * halfQuadratic).Plus(-_shift, lambda).Exp();
        var value = scale * Product(lambda, derivatives);
        for (var i = 0; i < derivatives.Length; i++)
            derivatives[i] = (scale * derivatives[i]).Plus(value, (_risk!.Variance[i] * halfQuadratic).Plus(-_shiftSlopes[i], lambda));
        return value;
    }

    public void Dispose() => Array.ForEach(_factors, factor => factor.Dispose());

    private ComplexQuad Product(ComplexQuad lambda, Span<ComplexQuad> derivatives)
    {
        var product = ComplexQuad.One;
        derivatives.Clear();
        foreach (var factor in _factors)
        {
            Array.Clear(_ofOneFactor);
            var own = factor.At(lambda, _ofOneFactor);
            for (var i = 0; i < derivatives.Length; i++)
                derivatives[i] = (own * derivatives[i]).Plus(product, _ofOneFactor[i]);
            product *= own;
        }

        return product;
    }
}
