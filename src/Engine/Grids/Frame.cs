using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Grids;

/// <summary>
/// Nodes that travel with the drift: they grow with a forward, or slide with a state that no coefficient holds, such as
/// a running integral. Carrying a sharp peak across fixed nodes would need many more of them. They move only where the
/// coefficients stay constant on them.
/// </summary>
/// <param name="Paces">For each state, the nodes' rate of growth or their speed.</param>
/// <param name="Growing">Bit i is set if the nodes of state i grow.</param>
/// <param name="Sliding">Bit i is set if they slide.</param>
internal sealed record Frame(double[] Paces, int Growing, int Sliding)
{
    public static Frame Fixed { get; } = new([0, 0], 0, 0);

    private bool Moves => (Growing | Sliding) != 0;

    public static Frame For(Process process)
    {
        var (paces, growing, sliding) = (new double[process.Dimension], 0, 0);
        for (var i = 0; i < process.Dimension; i++)
        {
            var (drift, bound, bit) = (process.Dynamics.Drift[i], process.LowerBound(i), 1 << i);
            if (drift.IsZero || drift.DependsOn(Symbol.Time))
                continue;
            if ((process.Dynamics.Variables & bit) == 0 && double.IsInfinity(bound))
                (paces[i], sliding) = (drift.Evaluate(process.Slots), sliding | bit);
            else if (drift.Variables == bit && bound is 0 or double.NegativeInfinity && process.HasRemovableScale(i))
                (paces[i], growing) = (drift.Evaluate(process.Slots) / process.Slots[i], growing | bit);
        }

        return new Frame(paces, growing, sliding);
    }

    /// <summary>The process as seen from the nodes, whose paces become more parameters.</summary>
    public Process Of(Process process) => !Moves ? process : process with
    {
        Dynamics = ShapeCache.Get(new Key(process.Dynamics, Growing, Sliding), Transform),
        Slots = [.. process.Slots, .. Paces],
    };

    /// <summary>Where the nodes stand at a time.</summary>
    public Axis[] At(Axis[] axes, double time) =>
        !Moves ? axes : [.. axes.Select((axis, i) => Has(Growing, i) ? axis.Mapped(0, Math.Exp(Paces[i] * time)) : axis.Mapped(Paces[i] * time, 1))];

    /// <summary>Today's speed of the nodes at a level of a state.</summary>
    public double Speed(int state, double level) => Paces[state] * (Has(Growing, state) ? level : 1);

    private static bool Has(int states, int state) => (states >> state & 1) != 0;

    private static Dynamics Transform(Key key)
    {
        var dynamics = key.Dynamics;
        return new Dynamics(
            [.. dynamics.Drift.Select((drift, i) => Seen(drift, i) - (Has(key.Growing, i) ? Pace(i) * Symbol.State(i) : Has(key.Sliding, i) ? Pace(i) : Expr.Zero))],
            Dynamics.Symmetric(dynamics.Dimension, (i, j) => Seen(dynamics.Covariance[i][j], i, j)),
            dynamics.LowerBounds,
            dynamics.Underlying,
            dynamics.ParameterCount + dynamics.Dimension);

        Symbol Pace(int state) => Symbol.Parameter(dynamics.ParameterCount + state);

        // A bumped parameter can bring a state back into a coefficient, which then varies in time.
        Expr Seen(Expr formula, params int[] divisors)
        {
            for (var i = 0; i < dynamics.Dimension; i++)
            {
                var (state, travel, power) = (Symbol.State(i), Pace(i) * Symbol.Time, divisors.Count(divisor => divisor == i));
                var growth = Algebra.Apply(Function.Exp, travel);
                formula = Has(key.Sliding, i) ? formula.Substitute(state, state + travel)
                    : Has(key.Growing, i) && !formula.IsHomogeneous(state, power) ? formula.Substitute(state, state * growth) * Algebra.Power(growth, -power)
                    : formula;
            }

            return formula;
        }
    }

    private sealed record Key(Dynamics Dynamics, int Growing, int Sliding);
}
