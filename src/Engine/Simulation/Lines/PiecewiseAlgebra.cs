using System.Runtime.CompilerServices;

namespace AeWeak.Engine.Simulation.Lines;

/// <summary>A function of a standard normal variable, as a run of a <see cref="PiecewiseAlgebra"/>'s pieces.</summary>
internal readonly record struct Piecewise(int First, int Count);

/// <summary>Sums, products, maxima and steps of piecewise polynomials. All live on stacks, so that nothing is allocated for a path.</summary>
internal sealed class PiecewiseAlgebra(HermiteNodes nodes)
{
    private readonly Polynomials _polynomials = new(nodes);
    private readonly double[] _roots = new double[Polynomials.MostRoots];

    /// <summary>A piece starts where the one before it ends. A function's last ends at infinity.</summary>
    private (double End, Arc Arc)[] _pieces = new (double, Arc)[256];

    private int _top;

    /// <summary>Setting it back frees all functions that were made since.</summary>
    public (int Pieces, int Polynomials) Top
    {
        get => (_top, _polynomials.Top);
        set => (_top, _polynomials.Top) = value;
    }

    public Piecewise Constant(double value) => Whole(Arc.Constant(value));

    /// <summary>From coefficients that lie so far apart.</summary>
    public Piecewise Load(ReadOnlySpan<double> coefficients, int stride) => Whole(_polynomials.Load(coefficients, stride));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Piecewise Affine(double offset, double factor, Piecewise x)
    {
        var first = _top;
        for (var i = x.First; i < x.First + x.Count; i++)
        {
            var scaled = _pieces[i].Arc.Times(factor);
            Emit(first, _pieces[i].End, scaled with { Shift = scaled.Shift + offset });
        }

        return new(first, _top - first);
    }

    /// <summary>For a step, <paramref name="y"/> is what <paramref name="x"/> must pass.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Piecewise Combine(LineOperation operation, Piecewise x, Piecewise y)
    {
        var (first, i, j) = (_top, x.First, y.First);
        for (var from = double.NegativeInfinity; from < double.PositiveInfinity;)
        {
            var (to, left, right) = (Math.Min(_pieces[i].End, _pieces[j].End), _pieces[i].Arc, _pieces[j].Arc);
            if (operation is LineOperation.Add or LineOperation.Multiply)
            {
                Emit(first, to, operation == LineOperation.Add ? _polynomials.Add(left, right) : _polynomials.Multiply(left, right));
            }
            else
            {
                var (count, isAbove) = _polynomials.Roots(_polynomials.Add(left, right.Times(-1)), from, to, _roots);
                var (above, below) = operation == LineOperation.Max ? (left, right) : (Arc.Constant(1), default);
                for (var k = 0; k <= count; k++, isAbove = !isAbove)
                    Emit(first, k < count ? _roots[k] : to, isAbove ? above : below);
            }

            (i, j, from) = (_pieces[i].End == to ? i + 1 : i, _pieces[j].End == to ? j + 1 : j, to);
        }

        return new(first, _top - first);
    }

    /// <summary>Adds the function's mean to a column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Integrate(Piecewise x, int column, NormalSums sums)
    {
        var last = x.First + x.Count - 1;
        for (var i = x.First; i < last; i++)
        {
            var z = _pieces[i].End;
            var (left, right) = (_polynomials.Integral(_pieces[i].Arc, z), _polynomials.Integral(_pieces[i + 1].Arc, z));
            sums.Add(column, z, ofBelow: left.Mean - right.Mean, ofDensity: right.Remainder - left.Remainder);
        }

        sums.Add(column, _polynomials.Integral(_pieces[last].Arc, 0).Mean);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Piecewise Whole(Arc arc)
    {
        Emit(_top, double.PositiveInfinity, arc);
        return new(_top - 1, 1);
    }

    /// <summary>A piece like the one before only lengthens it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Emit(int first, double end, Arc arc)
    {
        if (_top > first && _pieces[_top - 1].Arc is var before && before.Shift == arc.Shift && before.Scale == arc.Scale
            && (arc.IsConstant || before.Polynomial == arc.Polynomial))
        {
            _top--;
        }
        else if (_top == _pieces.Length)
        {
            Array.Resize(ref _pieces, 2 * _top);
        }

        _pieces[_top++] = (end, arc);
    }
}
