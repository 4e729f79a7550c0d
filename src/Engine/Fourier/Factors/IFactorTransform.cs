using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>One group's part of E exp(λ (X at expiry − X today)), at one resolution.</summary>
internal interface IFactorTransform : IDisposable
{
    /// <summary>Along each of its factors.</summary>
    IEnumerable<int> NodeCounts { get; }

    /// <summary>For four values of λ.</summary>
    /// <param name="lambda">With real parts from 0 to 1.</param>
    /// <param name="derivatives">Empty, or zeros to which the derivative by each risk factor is added.</param>
    ComplexQuad At(ComplexQuad lambda, Span<ComplexQuad> derivatives);
}
