using AeWeak.Engine.Expressions;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Expansions.Weights;

/// <summary>
/// Solves the flow's equations from eight start points at once, by the midpoint rule extrapolated to order 12
/// (Gragg, Bulirsch and Stoer; see Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, section II.9).
/// MathNet's solvers take one start point and have no error control.
/// </summary>
internal sealed class FlowSolver(FlowEquations equations, double[] slots, WorkMeter meter) : IDisposable
{
    public const int EvaluationsPerSubstep = Columns * (Columns + 1);

    private const int Columns = 6, MostSubsteps = 5000;

    /// <summary>The relative error of a substep, which lies far below that of any expansion.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>A lane that still fails at this share of the step has met a singularity, and is given up.</summary>
    private const double LeastSubstep = 1e-13;

    /// <summary>A substep is divided by the first after a failure, and multiplied by the second while its error is negligible.</summary>
    private const double Shrinkage = 3, Growth = 1.6;

    private const double NegligibleError = Tolerance / 100;

    private readonly LaneMachine _rates = new(equations.Rates, slots);
    private readonly Lanes[] _solution = new Lanes[equations.UnknownCount];
    private readonly Lanes[] _previous = new Lanes[equations.UnknownCount], _current = new Lanes[equations.UnknownCount];
    private readonly Lanes[][] _table = [.. Enumerable.Range(0, Columns).Select(_ => new Lanes[equations.UnknownCount])];

    /// <summary>A lane whose flow leaves the coefficients' domain, or explodes, ends as NaN.</summary>
    public ReadOnlySpan<Lanes> Solve(ReadOnlySpan<Lanes> start, double time, double length)
    {
        Array.Clear(_solution);
        start.CopyTo(_solution);
        double done = 0, substep = length;
        for (var attempt = 0; done < length; attempt++)
        {
            if (attempt == MostSubsteps)
            {
                throw new NumericalFailureException(
                    "The drift's flow is too stiff to follow over one step. Use more steps, or another drift scaling.");
            }

            substep = Math.Min(substep, length - done);
            Extrapolate(time + done, substep);
            var error = RelativeError();
            var failing = ~Vector512.LessThanOrEqual(error, LaneMath.All(Tolerance)) & ~Vector512.IsNaN(_solution[0]);
            if (Vector512.AnyWhereAllBitsSet(failing) && substep > LeastSubstep * length)
            {
                substep /= Shrinkage;
                continue;
            }

            for (var i = 0; i < _solution.Length; i++)
                _solution[i] = _table[^1][i] | failing;
            done = substep >= length - done ? length : done + substep;
            substep *= Vector512.GreaterThanAny(error, LaneMath.All(NegligibleError)) ? 1 : Growth;
        }

        return _solution;
    }

    public void Dispose() => _rates.Dispose();

    /// <summary>Leaves in row c the estimate of order 2 (c + 1).</summary>
    private void Extrapolate(double time, double length)
    {
        meter.Spend((double)EvaluationsPerSubstep * _rates.Operations);
        for (var row = 0; row < Columns; row++)
            Midpoint(time, length, 2 * (row + 1), _table[row]);
        for (var column = 1; column < Columns; column++)
        {
            for (var row = Columns - 1; row >= column; row--)
            {
                var factor = 1 / (Math.Pow((row + 1.0) / (row + 1 - column), 2) - 1);
                for (var i = 0; i < _solution.Length; i++)
                    _table[row][i] += (_table[row][i] - _table[row - 1][i]) * factor;
            }
        }
    }

    private void Midpoint(double time, double length, int count, Lanes[] result)
    {
        var (previous, current) = (_previous, _current);
        _solution.CopyTo(previous, 0);
        _solution.CopyTo(current, 0);
        for (var k = 0; k < count; k++)
        {
            _rates.Set(0, current.AsSpan(0, equations.Dynamics.Dimension));
            _rates.Set(Symbol.TimeSlot, LaneMath.All(time + (length * k / count)));
            _rates.Set(equations.Dynamics.SlotCount, current);
            _rates.Run();
            var stride = LaneMath.All((k == 0 ? 1 : 2) * length / count);
            for (var i = 0; i < previous.Length; i++)
                previous[i] = LaneMath.Fma(_rates[i], stride, previous[i]);
            (previous, current) = (current, previous);
        }

        current.CopyTo(result, 0);
    }

    /// <summary>Each unknown is measured in the deviations that it multiplies.</summary>
    private Lanes RelativeError()
    {
        var (best, lower, dimension) = (_table[^1], _table[^2], equations.Dynamics.Dimension);
        var error = Lanes.Zero;
        for (int i = 0, diagonal = dimension; i < dimension; diagonal += dimension - i, i++)
        {
            var variance = Vector512.Abs(best[diagonal]) + LaneMath.All(1e-300);
            error += Vector512.Abs(best[i] - lower[i]) / (Vector512.Abs(best[i]) + Vector512.Sqrt(variance));
            error += Vector512.Abs(best[diagonal] - lower[diagonal]) / variance;
        }

        // A higher unknown decays up to 3m times as fast as the state, and must not be stepped unstably.
        Lanes size = Lanes.One, change = Lanes.Zero;
        var next = dimension + (dimension * (dimension + 1) / 2);
        foreach (var monomial in equations.Monomials.SelectMany(monomials => monomials))
        {
            var unit = Lanes.One;
            for (int i = 0, diagonal = dimension; i < dimension; diagonal += dimension - i, i++)
            {
                var inverse = Lanes.One / Vector512.Sqrt(Vector512.Abs(best[diagonal]));
                for (var k = 0; k < monomial[i]; k++)
                    unit *= inverse;
            }

            size += Vector512.Abs(best[next]) * unit;
            change += Vector512.Abs(best[next] - lower[next++]) * unit;
        }

        return error + Vector512.ConditionalSelect(Vector512.IsFinite(size), change / size, Lanes.Zero);
    }
}
