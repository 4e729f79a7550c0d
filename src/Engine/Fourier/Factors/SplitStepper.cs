using System.Runtime.CompilerServices;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Numerics;
using static AeWeak.Engine.Fourier.Factors.GroupAxis;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>
/// Steps of ∂φ/∂τ = A φ on a group's grid, by the locally one-dimensional scheme (Yanenko, 1971): φ ← Π (1 − h Aᵢ)⁻¹ (1 + h E) φ.
/// Aᵢ is a lone factor's operator, with a share of X's variance, and E holds the mixed derivatives. Each solve damps by itself. The ADI
/// schemes that solve for a change of φ leave waves that are stiff along two axes undamped, and have some twenty times the error.
/// </summary>
internal sealed unsafe class SplitStepper : IDisposable
{
    private const int QuadLength = 2 * Quads.Width;

    private readonly GroupAxis[] _axes;
    private readonly int _nodes;

    /// <summary>How far apart an axis's neighbours lie, and the axes in the order of their solves.</summary>
    private readonly int[] _strides, _order;

    /// <summary>Zeros on both sides of each vector and before each matrix, so that the stencils need no test for an edge.</summary>
    private readonly int _padding;

    private readonly AlignedBuffer _vectors, _matrices;
    private readonly ComplexQuad _lambda, _halfQuadratic;
    private readonly double _pole, _growth;

    /// <param name="axes">Of the grid.</param>
    /// <param name="order">Of the axes' solves. The last takes the forward's growth.</param>
    /// <param name="lambda">Four values of it.</param>
    /// <param name="pole">1 where the underlying is exp X, and else 0. The forward grows at m + pole × s / 2.</param>
    /// <param name="growth">A constant that is taken from that growth.</param>
    public SplitStepper(GroupAxis[] axes, int[] order, ComplexQuad lambda, double pole, double growth)
    {
        (_axes, _order, _lambda, _pole, _growth) = (axes, order, lambda, pole, growth);
        (Coefficients, _halfQuadratic) = (new GroupCoefficients(axes), 0.5 * lambda * (lambda + -pole));
        _strides = [.. axes.Select((_, i) => axes[..i].Aggregate(1, (product, axis) => product * axis.Count))];
        (_nodes, _padding) = (Coefficients.Nodes, HalfWidth * _strides[^1]);
        _vectors = new AlignedBuffer((long)axes.Length * (_nodes + (2 * _padding)) * QuadLength);
        _matrices = new AlignedBuffer((long)axes.Length * (_nodes + _padding) * Width * QuadLength);
        _vectors.Span.Clear();
        for (var axis = 0; axis < axes.Length; axis++)
            new Span<ComplexQuad>(Matrix(axis) - HalfWidth - (_padding * Width), _padding * Width).Clear();
    }

    public GroupCoefficients Coefficients { get; }

    private ComplexQuad* Values => Vector(0);

    /// <summary>Of one node, with so many factors.</summary>
    public static double BytesOfNode(int factors) => sizeof(double) * ((factors * ((QuadLength * (Width + 1)) + 1)) + GroupTerms.OwnDriftIndex(factors));

    /// <summary>In multiply-adds at one node: a complex solve along each axis, and real differences for the mixed derivatives.</summary>
    public static double CostOfStep(int factors) => QuadLength * Width * ((2 * factors) + ((factors - 1) * (factors + 2) / 2));

    public static double CostOfFactoring(int factors) => QuadLength * Width * 6 * factors;

    public void Dispose()
    {
        _vectors.Dispose();
        _matrices.Dispose();
    }

    /// <summary>φ = 1.</summary>
    public void Restart() => new Span<ComplexQuad>(Values, _nodes).Fill(ComplexQuad.One);

    /// <summary>For steps of one length under the present coefficients.</summary>
    public void Factor(double length)
    {
        for (var axis = 0; axis < _axes.Length; axis++)
            Factor(axis, length);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Step(double length)
    {
        for (var axis = 0; axis < _axes.Length - 1; axis++)
            Differentiate(axis);
        var (rest, perVariance) = (Coefficients.ExplicitVariance, length * _halfQuadratic);
        var values = Values;
        for (var node = 0; node < rest.Length; node++)
            values[node] = values[node].Plus(rest[node] * perVariance, values[node]);
        for (var axis = 1; axis < _axes.Length; axis++)
        {
            for (var other = 0; other < axis; other++)
                AddMixed(axis, other, length);
        }

        foreach (var axis in _order)
            Solve(Matrix(axis), _strides[axis]);
    }

    /// <summary>At today's state, or the derivative there by one factor.</summary>
    public ComplexQuad AtStart(int byFactor = -1)
    {
        return Along(_axes.Length - 1, Values);

        ComplexQuad Along(int index, ComplexQuad* line)
        {
            if (index < 0)
                return *line;
            var (axis, sum) = (_axes[index], default(ComplexQuad));
            var weights = index == byFactor ? axis.StartSlopes : axis.StartWeights;
            for (var k = 0; k < Width; k++)
                sum = sum.Plus(weights[k], Along(index - 1, line + ((axis.FirstAroundStart + k) * _strides[index])));
            return sum;
        }
    }

    /// <summary>Both point at the middle of the stencil.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexQuad Apply(double* weights, ComplexQuad* values, nint stride)
    {
        var below = (weights[-3] * values[-3 * stride]).Plus(weights[-2], values[-2 * stride]).Plus(weights[-1], values[-stride]);
        var above = (weights[3] * values[3 * stride]).Plus(weights[2], values[2 * stride]).Plus(weights[1], values[stride]);
        return below.Plus(weights[0], values[0]) + above;
    }

    /// <summary>Minus a drift's size, as far as it outweighs the variance per spacing. That much of its difference is taken upwind.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Tilt(Vector256<double> drift, double diffusion)
    {
        var square = drift * drift;
        return -Vector256.Abs(drift) * square / (square + Quads.All((diffusion * diffusion) + double.Epsilon));
    }

    /// <summary>Turns a row into that of D L U with no pivoting, where L and U have ones on their diagonals. The diagonal keeps 1 / D.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Eliminate(ComplexQuad* row, nint rowStride)
    {
        ComplexQuad* far = row - (3 * rowStride), middle = row - (2 * rowStride), near = row - rowStride;
        var third = row[-3];
        var second = row[-2].Less(third, far[1]);
        var first = row[-1].Less(third, far[2]).Less(second, middle[1]);
        var reciprocal = row[0] = row[0].Less(third, far[3]).Less(second, middle[2]).Less(first, near[1]).Reciprocal();
        row[1] = row[1].Less(second, middle[3]).Less(first, near[2]) * reciprocal;
        row[2] = row[2].Less(first, near[3]) * reciprocal;
        row[3] *= reciprocal;
        row[-1] = first * reciprocal;
        row[-2] = second * reciprocal;
        row[-3] = third * reciprocal;
    }

    private ComplexQuad* Vector(int index) => (ComplexQuad*)_vectors.Pointer + ((nint)index * (_nodes + (2 * _padding))) + _padding;

    /// <summary>The first differences along any axis but the last.</summary>
    private ComplexQuad* Slopes(int axis) => Vector(1 + axis);

    /// <summary>The diagonal entry of the first node's row.</summary>
    private ComplexQuad* Matrix(int axis) => (ComplexQuad*)_matrices.Pointer + ((((nint)axis * (_nodes + _padding)) + _padding) * Width) + HalfWidth;

    /// <summary>1 − h Aᵢ, for all lines of the axis as one matrix. A row has zeros for the nodes of other lines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Factor(int index, double length)
    {
        var (axis, stride, takesGrowth) = (_axes[index], _strides[index], index == _order[^1]);
        double[] drifts = Coefficients.OwnDrift(index), variances = Coefficients.OwnCovariance(index, index);
        double[] covariances = Coefficients.Covariance(index), shares = Coefficients.ImplicitVariances[index];
        double[] ofDrift = Coefficients.Drift, ofVariance = Coefficients.Variance;
        var (lambda, perVariance) = (-length * _lambda, -length * _halfQuadratic);
        var row = Matrix(index);
        for (int node = 0, along = 0; node < _nodes; along = along + 1 == axis.Count ? 0 : along + 1)
        {
            ReadOnlySpan<double> first = axis.First.AsSpan(along * Width, Width), second = axis.Second.AsSpan(along * Width, Width);
            var upwind = axis.Upwind.AsSpan(along * Width, Width);
            for (var end = node + stride; node < end; node++, row += Width)
            {
                var (drift, diffusion) = ((covariances[node] * lambda) + (-length * drifts[node]), -length * variances[node] / 2);
                var tilt = Tilt(drift.Re, 2 * diffusion / axis.Spacings[along]);
                for (var k = 0; k < Width; k++)
                {
                    var dissipation = Quads.Fma(Quads.All(upwind[k]), tilt, Quads.All(diffusion * second[k]));
                    row[k - HalfWidth] = new ComplexQuad(dissipation, default).Plus(first[k], drift);
                }

                var growth = takesGrowth ? ofDrift[node] + (_pole * ofVariance[node] / 2) - _growth : 0;
                *row = (*row + 1).Plus(shares[node], perVariance).Plus(growth, lambda);
                Eliminate(row, stride * Width);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Differentiate(int index)
    {
        nint stride = _strides[index], count = _axes[index].Count;
        ComplexQuad* values = Values, slopes = Slopes(index);
        fixed (double* first = _axes[index].First)
        {
            for (nint node = 0, along = 0; node < _nodes; along = along + 1 == count ? 0 : along + 1)
            {
                for (var end = node + stride; node < end; node++)
                    slopes[node] = Apply(first + (along * Width) + HalfWidth, values + node, stride);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddMixed(int index, int other, double length)
    {
        nint stride = _strides[index], count = _axes[index].Count;
        ComplexQuad* values = Values, slopes = Slopes(other);
        fixed (double* first = _axes[index].First, covariances = Coefficients.OwnCovariance(index, other))
        {
            for (nint node = 0, along = 0; node < _nodes; along = along + 1 == count ? 0 : along + 1)
            {
                for (var end = node + stride; node < end; node++)
                {
                    if (covariances[node] != 0)
                        values[node] = values[node].Plus(length * covariances[node], Apply(first + (along * Width) + HalfWidth, slopes + node, stride));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(ComplexQuad* row, nint stride)
    {
        ComplexQuad* start = Values, end = start + _nodes, x = start;
        for (; x < end; x++, row += Width)
            *x = (row[0] * *x).Less(row[-3], x[-3 * stride]).Less(row[-2], x[-2 * stride]).Less(row[-1], x[-stride]);
        while (x > start)
        {
            x--;
            row -= Width;
            *x = x->Less(row[3], x[3 * stride]).Less(row[2], x[2 * stride]).Less(row[1], x[stride]);
        }
    }
}
