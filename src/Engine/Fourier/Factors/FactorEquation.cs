using System.Runtime.CompilerServices;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>
/// A factor's transform in the limit of small steps. By Feynman and Kac it solves ∂φ/∂τ = A φ from φ = 1, where
/// A = ½ a ∂² + (b + λ c) ∂ + λ m + ½ λ² s in the factor's terms. Derivatives solve the tangent equations by the same steps.
/// </summary>
internal sealed unsafe class FactorEquation : IFactorTransform
{
    /// <summary>
    /// A step is exp z ≈ w Σ Lₖ(1/γ) (1 − w)ᵏ over k below 6, with w = 1 / (1 − γ z) and Laguerre's polynomials: a rational function with one
    /// pole (Nørsett, 1978), so one factorization serves. It has order 5, and with this γ it is L-stable. The γ that gives order 6 damps
    /// high frequencies so weakly that it needs twice the steps.
    /// </summary>
    private const double Gamma = 0.2;

    private const int Stages = 6, Width = FactorMesh.Width;

    private static readonly double[] Laguerre = LaguerreValues();

    private readonly FactorMesh _mesh;
    private readonly ComplexBand _matrix;
    private readonly AlignedBuffer _memory;
    private readonly WorkMeter _meter;
    private readonly FactorCoefficients[] _coefficients;
    private readonly FactorCoefficients[] _byLambda = [];
    private readonly List<Source> _sources = [];
    private readonly RiskFactor? _ofStart;
    private readonly int _steps;

    /// <summary>γ times a step's length.</summary>
    private readonly double _length;

    public FactorEquation(SeparatedModel model, Factor factor, FactorMesh mesh, int steps, GroupRisk? risk, WorkMeter meter)
    {
        (_mesh, _steps, _length, _meter, _ofStart) = (mesh, steps, Gamma * model.Expiry / steps, meter, risk?.Factors.OfState(factor.State));
        _coefficients = FactorCoefficients.At(factor.Program, model.Process.Slots, factor.State, mesh.States);
        var (keepsLow, keepsHigh) = (_coefficients[0].OwnDrift > 0, _coefficients[^1].OwnDrift < 0);
        Truncate(_coefficients);
        for (var node = 0; node < Nodes; node++)
            mesh.Upwind(node, _coefficients[node].OwnDrift, _coefficients[node].OwnVariance);
        foreach (var tangent in risk?.Tangents ?? [])
        {
            if (tangent.Slope is { } slope)
                _sources.Add(new(null, Truncate(FactorCoefficients.At(slope, risk!.Slots, factor.State, mesh.States))));
            _sources.Add(new(tangent.By, Truncate(FactorCoefficients.At(tangent.Terms, risk!.Slots, factor.State, mesh.States))));
        }

        if (_sources.Exists(source => source.By is null))
        {
            var (drift, variance) = (model.Value(model.Separation.Constant.Drift), model.Value(model.Separation.Constant.Variance));
            _byLambda = Array.ConvertAll(_coefficients, own => own with { Drift = own.Drift + drift, Variance = own.Variance + variance });
        }

        _matrix = new ComplexBand(Nodes);
        _memory = new AlignedBuffer(((3L * Vectors) + 2) * Nodes * 2 * Quads.Width);

        // On a truncation the factor keeps only a drift that points inward.
        FactorCoefficients[] Truncate(FactorCoefficients[] values)
        {
            if (!mesh.StartsOnBoundary)
                values[0] = values[0] with { OwnDrift = keepsLow ? values[0].OwnDrift : 0, Covariance = 0, OwnVariance = 0 };
            values[^1] = values[^1] with { OwnDrift = keepsHigh ? values[^1].OwnDrift : 0, Covariance = 0, OwnVariance = 0 };
            return values;
        }
    }

    public IEnumerable<int> NodeCounts => [Nodes];

    private int Nodes => _mesh.States.Length;

    /// <summary>The transform, and then one for each source.</summary>
    private int Vectors => 1 + _sources.Count;

    /// <summary>The vectors at a step's start, in which its stages are then summed.</summary>
    private ComplexQuad* Values => (ComplexQuad*)_memory.Pointer;

    /// <summary>(1 − w)ᵏ w times those. After them come a stage's solutions, and the two differences of its first.</summary>
    private ComplexQuad* Terms => Values + (Vectors * Nodes);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComplexQuad At(ComplexQuad lambda, Span<ComplexQuad> derivatives)
    {
        var (nodes, vectors) = (Nodes, derivatives.IsEmpty ? 1 : Vectors);
        _meter.Spend((double)ComplexBand.CostOfRow * nodes * (2 + (_steps * Stages * ((2 * vectors) - 1))));
        Assemble(lambda);
        _matrix.Factor();
        ComplexQuad* values = Values, terms = Terms, stage = terms + (Vectors * nodes);
        new Span<ComplexQuad>(values, vectors * nodes).Clear();
        new Span<ComplexQuad>(values, nodes).Fill(ComplexQuad.One);
        for (var step = 0; step < _steps; step++)
        {
            Resolve(lambda, values, stage, vectors);
            for (var i = 0; i < vectors * nodes; i++)
                values[i] = terms[i] = stage[i];
            for (var k = 1; k < Stages; k++)
            {
                Resolve(lambda, terms, stage, vectors);
                var weight = Laguerre[k];
                for (var i = 0; i < vectors * nodes; i++)
                {
                    var term = terms[i] = terms[i] - stage[i];
                    values[i] = values[i].Plus(weight, term);
                }
            }
        }

        if (!derivatives.IsEmpty)
            ReadDerivatives(lambda, derivatives);
        return AtStart(values);
    }

    public void Dispose()
    {
        _matrix.Dispose();
        _memory.Dispose();
    }

    private static double[] LaguerreValues()
    {
        var values = new double[Stages];
        (values[0], values[1]) = (1, 1 - (1 / Gamma));
        for (var k = 2; k < Stages; k++)
            values[k] = ((((2 * k) - 1 - (1 / Gamma)) * values[k - 1]) - ((k - 1) * values[k - 2])) / k;
        return values;
    }

    /// <summary>An operator of A's form on a vector at one node, given the vector's derivatives there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexQuad Apply(in FactorCoefficients terms, ComplexQuad lambda, ComplexQuad value, ComplexQuad first, ComplexQuad second)
    {
        var byLambda = (terms.Drift * value).Plus(terms.Covariance, first).Plus(terms.Variance / 2, lambda * value);
        return (terms.OwnDrift * first).Plus(terms.OwnVariance / 2, second).Plus(lambda, byLambda);
    }

    /// <summary>1 − γ h A.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assemble(ComplexQuad lambda)
    {
        _matrix.Clear();
        var halfSquare = 0.5 * (lambda * lambda);
        for (var node = 0; node < Nodes; node++)
        {
            var (own, from) = (_coefficients[node], _mesh.FirstColumn(node));
            var row = _matrix.Row(node);
            var drift = -_length * ((own.Covariance * lambda) + own.OwnDrift);
            var diffusion = -_length * own.OwnVariance / 2;
            for (var k = Math.Max(node - FactorMesh.HalfWidth - from, 0); k < Width; k++)
                row[from + k] = (_mesh.First[(node * Width) + k] * drift) + (diffusion * _mesh.Second[(node * Width) + k]);
            row[node] = (row[node] + 1).Plus(-_length * own.Drift, lambda).Plus(-_length * own.Variance, halfSquare);
        }
    }

    /// <summary>
    /// Applies w and its derivatives. Where a coefficient's derivative is g + X g′, so is the transform's ψ + X ψ′. Then g′ is the source of
    /// ψ′, and ψ has the further source (∂A/∂λ) ψ′, because X exp(λX) is the derivative of exp(λX) by λ.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Resolve(ComplexQuad lambda, ComplexQuad* right, ComplexQuad* solution, int vectors)
    {
        _matrix.Solve(right, solution);
        if (vectors == 1)
            return;
        var nodes = Nodes;
        ComplexQuad* first = Terms + (2 * Vectors * nodes), second = first + nodes;
        for (var node = 0; node < nodes; node++)
            (first[node], second[node]) = (Difference(_mesh.First, solution, node), Difference(_mesh.Second, solution, node));
        for (var vector = 1; vector < vectors; vector++)
        {
            var source = _sources[vector - 1].Coefficients;
            ComplexQuad* own = solution + (vector * nodes), given = right + (vector * nodes);
            for (var node = 0; node < nodes; node++)
                own[node] = given[node].Plus(_length, Apply(source[node], lambda, solution[node], first[node], second[node]));
            if (vector > 1 && _sources[vector - 2].By is null)
                AddSlope(lambda, own - nodes, own);
            _matrix.Solve(own, own);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSlope(ComplexQuad lambda, ComplexQuad* slope, ComplexQuad* right)
    {
        for (var node = 0; node < Nodes; node++)
        {
            var own = _byLambda[node];
            var source = (own.Covariance * Difference(_mesh.First, slope, node)).Plus((own.Variance * lambda) + own.Drift, slope[node]);
            right[node] = right[node].Plus(_length, source);
        }
    }

    private void ReadDerivatives(ComplexQuad lambda, Span<ComplexQuad> derivatives)
    {
        for (var vector = 1; vector < Vectors; vector++)
        {
            if (_sources[vector - 1].By is { } by)
                derivatives[by.Index] += AtStart(Values + (vector * Nodes));
        }

        for (var k = 0; k < Width; k++)
        {
            var (node, weight) = (_mesh.FirstAroundStart + k, _mesh.StartWeights[k]);
            var (first, second) = (Difference(_mesh.First, Values, node), Difference(_mesh.Second, Values, node));
            derivatives[_ofStart!.Value.Index] += weight * first;
            derivatives[RiskFactor.Time.Index] -= weight * Apply(_coefficients[node], lambda, Values[node], first, second);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ComplexQuad Difference(double[] weights, ComplexQuad* vector, int node) =>
        Combine(weights.AsSpan(node * Width, Width), vector + _mesh.FirstColumn(node));

    private ComplexQuad AtStart(ComplexQuad* vector) => Combine(_mesh.StartWeights, vector + _mesh.FirstAroundStart);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexQuad Combine(ReadOnlySpan<double> weights, ComplexQuad* vector)
    {
        ComplexQuad sum = default;
        for (var k = 0; k < weights.Length; k++)
            sum = sum.Plus(weights[k], vector[k]);
        return sum;
    }

    /// <summary>A derivative of the coefficients. One with no risk factor is the slope by X of the next.</summary>
    private readonly record struct Source(RiskFactor? By, FactorCoefficients[] Coefficients);
}

