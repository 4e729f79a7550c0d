using System.Runtime.CompilerServices;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;
using MathNet.Numerics;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>
/// A factor's transform under the operator of Takahashi and Yamada (2016). A weighted step takes exp(λX) f(y) to exp(λX) times its moment
/// generating function at (λ, ∂/∂y) applied to f. On f's local interpolant that is a banded matrix, and equal steps are its powers.
/// </summary>
internal sealed unsafe class ComposedSteps : IFactorTransform
{
    private const int Half = 4, Degree = 2 * Half, Width = Degree + 1;

    /// <summary>Far more than any range that is tried needs. It keeps the indices valid whatever the coefficients are.</summary>
    private const int MostNodesOnASide = 1000;

    /// <summary>The nodes' spacing in deviations of one step. Closer ones would make the matrix unstable.</summary>
    private const double Spacing = 1.2;

    /// <summary>By node from the middle one up and then by n: the n-th derivative, at the middle, of that node's Lagrange polynomial.</summary>
    private static readonly double[] Differences = [.. Enumerable.Range(0, Half + 1).SelectMany(DerivativesOfBasis)];

    private readonly (int First, int Second)[] _terms;
    private readonly double[] _coefficients;
    private readonly AlignedBuffer _memory;
    private readonly WorkMeter _meter;
    private readonly int _steps, _start, _powers;

    /// <param name="pair">From <see cref="PairOf"/>.</param>
    /// <param name="range">Of the factor.</param>
    /// <param name="action">At which the domain is truncated.</param>
    /// <param name="expiry">In years.</param>
    /// <param name="expansion">The order and the steps.</param>
    /// <param name="meter">Counts the work.</param>
    public ComposedSteps(Process pair, FactorRange range, double action, double expiry, (int Order, int Steps) expansion, WorkMeter meter)
    {
        var transform = StepTransform.Of(pair.Dynamics, expansion.Order, Degree, meter);
        var (length, (low, high)) = (expiry / expansion.Steps, range.Within(action));
        var spacing = Spacing * Math.Sqrt(pair.Dynamics.Covariance[1][1].Evaluate(pair.Slots) * length);
        (_terms, _steps, _meter, _powers) = (transform.Terms, expansion.Steps, meter, (3 * expansion.Order) + 1);
        _start = NodesOver(range.Start - low);
        Nodes = _start + 1 + NodesOver(high - range.Start);
        _coefficients = new double[Nodes * Stride];
        _memory = new AlignedBuffer(((Nodes * Width) + (2L * (Nodes + Degree)) + _powers + (3 * Width)) * 2 * Quads.Width);

        Span<double> scales = stackalloc double[Width];
        for (var n = 0; n < Width; n++)
            scales[n] = n == 0 ? 1 : scales[n - 1] / spacing;
        using var machine = new LaneMachine(transform.Program, pair.Slots);
        machine.Set(pair.Dynamics.SlotCount, LaneMath.All(length));
        for (var first = 0; first < Nodes; first += LaneMath.Width)
        {
            var levels = LaneMath.Fma(Lanes.Indices, LaneMath.All(spacing), LaneMath.All(range.Start + ((first - _start) * spacing)));
            machine.Set(1, levels);
            machine.Run();
            meter.Spend(machine.Operations);
            Keep(first, 0, machine[0]);
            Keep(first, 1, (machine[1] - levels) * scales[1]);
            for (var output = 2; output < Stride; output++)
            {
                var power = output < StepTransform.ProxyOutputs ? output - 2 : _terms[output - StepTransform.ProxyOutputs].Second;
                Keep(first, output, machine[output] * scales[power]);
            }
        }

        int NodesOver(double distance) => Math.Clamp((int)Math.Ceiling(distance / spacing), 1, MostNodesOnASide);
    }

    public IEnumerable<int> NodeCounts => [Nodes];

    private int Nodes { get; }

    /// <summary>Of each node's coefficients, in which the factor is measured in spacings.</summary>
    private int Stride => StepTransform.ProxyOutputs + _terms.Length;

    /// <summary>X from zero, and the factor's coordinate. Null unless that has constant noise and no boundary, so that even nodes suit it.</summary>
    public static Process? PairOf(SeparatedModel model, FactorRange range)
    {
        if (range.Boundary is not null || range.Coordinate.Origin is not (null or 0) || range.Factor.Pair is not { } dynamics)
            return null;
        var slots = (double[])model.Process.Slots.Clone();
        (slots[0], slots[1]) = (0, model.Process.Slots[range.Factor.State]);
        var pair = new Process(model.Process.Shape, dynamics, slots).InLogarithms(range.Coordinate.Origin is null ? 0 : 1 << 1);
        return pair.Dynamics.Covariance[1][1].Variables == 0 ? pair : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public ComplexQuad At(ComplexQuad lambda, Span<ComplexQuad> derivatives)
    {
        var nodes = Nodes;
        _meter.Spend(Quads.Width * nodes * ((2.0 * _terms.Length) + (4 * Width * (Width + _steps))));
        var rows = (ComplexQuad*)_memory.Pointer;
        ComplexQuad* values = rows + (nodes * Width) + Half, next = values + nodes + Degree, powers = next + nodes + Half;
        powers[0] = ComplexQuad.One;
        for (var n = 1; n < _powers; n++)
            powers[n] = powers[n - 1] * lambda;
        for (var node = 0; node < nodes; node++)
            values[node] = FillRow(_coefficients.AsSpan(node * Stride, Stride), powers, rows + (node * Width));

        for (var left = _steps - 2; left >= 0; left--)
        {
            // Past its ends the function is taken as constant.
            for (var k = 1; k <= Half; k++)
                (values[-k], values[nodes - 1 + k]) = (values[0], values[nodes - 1]);
            for (int node = Math.Max(_start - (left * Half), 0), last = Math.Min(_start + (left * Half), nodes - 1); node <= last; node++)
            {
                ComplexQuad* row = rows + (node * Width) + Half, around = values + node;
                ComplexQuad below = row[0] * around[0], above = default;
                for (nint k = 1; k <= Half; k++)
                    (below, above) = (below.Plus(row[-k], around[-k]), above.Plus(row[k], around[k]));
                next[node] = below + above;
            }

            var used = values;
            values = next;
            next = used;
        }

        return values[_start];
    }

    public void Dispose() => _memory.Dispose();

    private static IEnumerable<double> DerivativesOfBasis(int node)
    {
        var basis = Enumerable.Range(-Half, Width).Where(other => other != node)
            .Aggregate(new MathNet.Numerics.Polynomial(1.0), (product, other) => product * new MathNet.Numerics.Polynomial(-other, 1) / (node - other));
        return basis.Coefficients.Select((coefficient, n) => coefficient * SpecialFunctions.Factorial(n));
    }

    /// <summary>Returns the row's sum, which is the first step from a constant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ComplexQuad FillRow(ReadOnlySpan<double> own, ComplexQuad* powers, ComplexQuad* row)
    {
        // Each is a series in ∂/∂y: the weight's polynomial, the proxy's function, and their product.
        ComplexQuad* weight = powers + _powers, proxy = weight + Width, moments = proxy + Width;
        var terms = _terms;
        for (int n = 0, term = 0; n < Width; n++)
        {
            ComplexQuad sum = default;
            for (; term < terms.Length && terms[term].Second == n; term++)
                sum = sum.Plus(own[StepTransform.ProxyOutputs + term], powers[terms[term].First]);
            weight[n] = sum;
        }

        var (shift, variance) = ((own[3] * powers[1]) + own[1], own[4]);
        proxy[0] = (own[0] * powers[1]).Plus(own[2] / 2, powers[2]).Exp();
        proxy[1] = shift * proxy[0];
        for (var n = 2; n < Width; n++)
            proxy[n] = 1.0 / n * (variance * proxy[n - 2]).Plus(shift, proxy[n - 1]);
        for (nint n = 0; n < Width; n++)
        {
            ComplexQuad sum = default;
            for (nint k = 0; k <= n; k++)
                sum = sum.Plus(weight[k], proxy[n - k]);
            moments[n] = sum;
        }

        // Mirrored nodes share their even derivatives, and their odd ones differ in sign.
        for (var k = 0; k <= Half; k++)
        {
            var differences = Differences.AsSpan(k * Width, Width);
            ComplexQuad even = differences[0] * moments[0], odd = default;
            for (var n = 1; n < Width; n += 2)
                (odd, even) = (odd.Plus(differences[n], moments[n]), even.Plus(differences[n + 1], moments[n + 1]));
            (row[Half + k], row[Half - k]) = (even + odd, even - odd);
        }

        return moments[0];
    }

    private void Keep(int firstNode, int output, Lanes values)
    {
        for (var lane = 0; lane < Math.Min(LaneMath.Width, Nodes - firstNode); lane++)
            _coefficients[((firstNode + lane) * Stride) + output] = values[lane];
    }
}
