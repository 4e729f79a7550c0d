using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation.Schemes;

/// <summary>
/// A step with no weight, of weak order 1, which extends Andersen's quadratic-exponential scheme (2008) to any model. The
/// leading coordinates, which have a floor or drive another, move first: by a Gaussian that follows their own mean reversion,
/// or above a floor by a variable with the same two moments. The others then move given where the leading ones went.
/// The program's own inputs are the floors, and its outputs are the new coordinates.
/// </summary>
internal sealed class MomentMatchingStep
{
    /// <summary>Andersen's ψ_c: the variance over the squared mean at which the quadratic branch yields to the exponential one.</summary>
    private const double CriticalRatio = 1.5;

    /// <summary>The least height above a floor, by itself and in deviations. They keep ψ finite on the floor.</summary>
    private const double LeastHeight = 1e-140, LeastRelativeHeight = 1e-50;

    /// <summary>Caps an implied shock at the inverse of this, where a coordinate has no noise of its own.</summary>
    private const double LeastRelativeFactor = 1e-8;

    private readonly ProgramBuilder _builder = new();
    private readonly Dynamics _dynamics;
    private readonly int _floored, _leadingCount;
    private readonly Value _length, _midTime;

    /// <summary>The coordinates, the leading ones first.</summary>
    private readonly int[] _order;

    /// <summary>Bit i of <paramref name="floored"/> is set if coordinate i must stay above its floor.</summary>
    public MomentMatchingStep(Dynamics dynamics, int floored)
    {
        (_dynamics, _floored) = (dynamics, floored);
        var all = Enumerable.Range(0, dynamics.Dimension).ToArray();
        var leading = all.Aggregate(floored, (mask, i) => mask | ((dynamics.Drift[i].Variables | dynamics.Covariance[i][i].Variables) & ~(1 << i)));
        _order = [.. all.OrderBy(i => ~leading >> i & 1)];
        _leadingCount = all.Count(i => (leading >> i & 1) != 0);
        _length = _builder.Input(dynamics.SlotCount);
        _midTime = _builder.Add(_builder.Input(Symbol.TimeSlot), 0.5 * _length);
    }

    public StraightLineProgram Compile()
    {
        Value[] start = [.. _order.Select((_, i) => _builder.Input(i))];
        var (shifts, expected) = Moments(start);
        var next = new Value[start.Length];
        var taken = new Value[_leadingCount];
        for (var row = 0; row < _leadingCount; row++)
        {
            var (i, factors) = (_order[row], expected[row]);
            var (mean, shock) = (_builder.Add(start[i], shifts[i]), Dot(factors, Shock));
            next[i] = (_floored >> i & 1) == 0 ? _builder.Add(mean, shock) : AboveFloor(Floor(i), mean, Dot(factors, k => factors[k]), shock);

            // The standard shock that would have taken a plain Gaussian step there.
            var own = _builder.Add(_builder.Add(next[i], -mean), -Dot(factors[..^1], k => taken[k]));
            taken[row] = (_floored & Earlier(row)) == 0 ? Shock(row) : Standardized(own, factors[^1]);
        }

        // What the leading coordinates' noise explains keeps the factors known beforehand, as Itô's integral must.
        Value[] halfway = [.. start.Select((x, i) => Array.IndexOf(_order, i) < _leadingCount ? 0.5 * _builder.Add(x, next[i]) : x)];
        var (laterShifts, realised) = Moments(halfway, _leadingCount);
        for (var row = _leadingCount; row < _order.Length; row++)
        {
            var shock = Dot([.. expected[row][.._leadingCount], .. realised[row][_leadingCount..]], k => k < _leadingCount ? taken[k] : Shock(k));
            next[_order[row]] = _builder.Add(_builder.Add(start[_order[row]], laterShifts[_order[row]]), shock);
        }

        return _builder.Compile(next);

        int Earlier(int row) => _order[..(row + 1)].Sum(i => 1 << i);
    }

    private Value Shock(int motion) => _builder.Input(CompiledScheme.ShockInput(_dynamics, motion));

    private Value Floor(int coordinate) => Shock(_dynamics.Dimension + coordinate);

    private Value Standardized(Value change, Value factor) =>
        _builder.Multiply(change, _builder.Reciprocal(_builder.Max(factor, LeastRelativeFactor * _builder.Call(Function.Abs, change))));

    private Value Dot(Value[] factors, Func<int, Value> other) =>
        _builder.Sum([.. factors.Select((factor, k) => ProgramBuilder.Product(factor, other(k)))]);

    /// <summary>Each coordinate's mean change, and the covariance's factor in the order of moving. So many already stand halfway.</summary>
    private (Value[] Shifts, Value[][] Factor) Moments(Value[] point, int settled = 0)
    {
        var expander = new TaylorExpander(_builder, 1, inTime: false) { Point = point, Time = _midTime };
        Polynomial[] drift = [.. _dynamics.Drift.Select(expander.Expand)];
        Value[] growth = [.. drift.Select((series, i) => _builder.Multiply(series.GetValueOrDefault(Monomial.Of(i)), _length))];
        Value[] shifts = [.. drift.Zip(growth, Shift)];

        // Halfway along the mean, so that a variance that leaves zero gives noise at once.
        var halfway = new TaylorExpander(_builder, 0, inTime: false)
        {
            Point = [.. point.Select((x, i) => _builder.Max(Array.IndexOf(_order, i) < settled ? x : _builder.Add(x, 0.5 * shifts[i]), Floor(i)))],
            Time = _midTime,
        };
        Value[] damping = [.. growth.Select(exponent => _builder.SquareRoot(_builder.Multiply(MeanOfExponential(2 * exponent), _length)))];
        var covariance = Dynamics.Symmetric(_order.Length, (row, column) =>
        {
            var (i, j) = (_order[row], _order[column]);
            return _builder.Multiply(halfway.Expand(_dynamics.Covariance[i][j]).ConstantTerm, _builder.Multiply(damping[i], damping[j]));
        });
        return (shifts, new Whitening(_builder, covariance, allowsSingular: true).Factor);

        Value Shift(Polynomial series, Value exponent) =>
            _builder.Multiply(_builder.Multiply(series.ConstantTerm, _length), MeanOfExponential(exponent));
    }

    /// <summary>Padé's form of (exp(x) − 1) / x, which is positive for every x and has no 0 / 0.</summary>
    private Value MeanOfExponential(Value x) =>
        _builder.Reciprocal(_builder.Add(Value.One, _builder.Multiply(x, _builder.Add(-0.5 * Value.One, 1 / 12.0 * x))));

    /// <summary>A squared Gaussian where the mean is well above the floor; else an atom on it and an exponential tail.</summary>
    private Value AboveFloor(Value floor, Value mean, Value variance, Value shock)
    {
        var (b, one) = (_builder, Value.One);
        var height = b.Max(b.Add(mean, -floor), Value.Zero);
        var deviation = b.SquareRoot(variance);
        var z = b.Multiply(shock, b.Reciprocal(deviation));
        var ratio = b.Power(b.Multiply(deviation, b.Reciprocal(b.Max(height, b.Max(LeastRelativeHeight * deviation, LeastHeight * one)))), 2);
        var narrow = -b.Max(-ratio, -CriticalRatio * one);
        var root = b.SquareRoot(b.Add(one, -0.5 * narrow));
        var quadratic = b.Power(b.Add(b.SquareRoot(root), b.Multiply(z, b.SquareRoot(b.Multiply(0.5 * narrow, b.Reciprocal(b.Add(one, root)))))), 2);
        var half = 0.5 * b.Add(ratio, one);
        var exponential = b.Multiply(half, b.Max(-b.Call(Function.Log, b.Multiply(half, b.Call(Function.NormalCdf, -z))), Value.Zero));
        var isWide = b.Call(Function.Step, b.Add(ratio, -CriticalRatio * one));
        return b.Add(floor, b.Multiply(height, b.Add(b.Multiply(isWide, exponential), b.Multiply(b.Add(one, -isWide), quadratic))));
    }
}
