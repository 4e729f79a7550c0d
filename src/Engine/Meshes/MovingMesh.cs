using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Meshes;

/// <summary>
/// Nodes that travel with the drift: they grow with a forward, or slide with a state that no coefficient holds, such as
/// a running integral. Carrying a sharp peak across fixed nodes would need many more of them. They move only where the
/// coefficients stay constant on them.
/// </summary>
/// <param name="Rates">For each state, the nodes' rate of growth or their speed.</param>
/// <param name="Growing">Bit i is set if the nodes of state i grow.</param>
/// <param name="Sliding">Bit i is set if they slide.</param>
internal sealed record MovingMesh(double[] Rates, int Growing, int Sliding)
{
    public static MovingMesh Fixed { get; } = new([0, 0], 0, 0);

    private bool IsMoving => (Growing | Sliding) != 0;

    /// <summary>The process whose curves its carried states' nodes follow too; null if they stay in the coefficients.</summary>
    private Process? Curved { get; init; }

    public static MovingMesh For(Process process) =>
        FollowsCurves(process) ? Steady(WithoutCurves(process, process)) with { Curved = process } : Steady(process);

    /// <summary>The process as seen from the nodes, whose rates become more parameters.</summary>
    public Process Of(Process process)
    {
        process = Curved is null ? process : WithoutCurves(process, Curved);
        if (IsMoving)
        {
            var dynamics = ShapeCache.Get(new Key(process.Dynamics, Growing, Sliding), Transform);
            process = process with { Dynamics = dynamics, Slots = [.. process.Slots, .. Rates] };
        }

        if (process.Dividends.Length == 0)
            return process;
        return process with { Dividends = [.. process.Dividends.Select(paid => paid with { Amount = paid.Amount / Scale(0, paid.Time) })] };
    }

    /// <summary>Where the nodes stand at a time.</summary>
    public Axis[] At(Axis[] axes, double time) =>
        !IsMoving && Curved is null ? axes : [.. axes.Select((axis, i) => axis.Mapped(MapAt(i, time).Offset, Scale(i, time)))];

    /// <summary>At a time, a node stands at the offset plus the scale times its place today.</summary>
    public (double Offset, double Scale) MapAt(int state, double time) => (Has(Sliding, state) ? Rates[state] * time : 0, Scale(state, time));

    /// <summary>Where the node that stands at a level of a state at some time stands today.</summary>
    public double NodeAt(int state, double level, double time) => (level - (Has(Sliding, state) ? Rates[state] * time : 0)) / Scale(state, time);

    /// <summary>Today's speed of the nodes at a level of a state.</summary>
    public double Speed(int state, double level) => Rates[state] * (Has(Growing, state) ? level : 1);

    /// <summary>Curves only stretch a state whose scale no coefficient sees, even once a parameter is bumped.</summary>
    private static bool FollowsCurves(Process process)
    {
        if (process.Shape.CurveTerms is not { OnlyCarry: true } terms)
            return false;
        var general = process.IsBumped ? process with { Dynamics = process.Shape.Dynamics } : process;
        return Enumerable.Range(0, process.Dimension).All(state => !Has(terms.CarriedStates, state) || IsScaleFree(state));

        bool IsScaleFree(int state) => process.LowerBound(state) is 0 or double.NegativeInfinity && general.HasRemovableScale(state);
    }

    private static Process WithoutCurves(Process process, Process curved)
    {
        var slots = process.Shape.CurveTerms!.Less(process.Slots, curved.Slots);
        return process with { Dynamics = SpecialValues.Simplify(process.Shape.Dynamics, slots), Slots = slots };
    }

    private static MovingMesh Steady(Process process)
    {
        var (rates, growing, sliding) = (new double[process.Dimension], 0, 0);
        for (var i = 0; i < process.Dimension; i++)
        {
            var (drift, bound, bit) = (process.Dynamics.Drift[i], process.LowerBound(i), 1 << i);
            if (drift.IsZero || drift.DependsOn(Symbol.Time))
                continue;
            if ((process.Dynamics.Variables & bit) == 0 && double.IsInfinity(bound))
                (rates[i], sliding) = (drift.Evaluate(process.Slots), sliding | bit);
            else if (drift.Variables == bit && bound is 0 or double.NegativeInfinity && process.HasRemovableScale(i))
                (rates[i], growing) = (drift.Evaluate(process.Slots) / process.Slots[i], growing | bit);
        }

        return new MovingMesh(rates, growing, sliding);
    }

    private static bool Has(int states, int state) => (states >> state & 1) != 0;

    private static Dynamics Transform(Key key)
    {
        var dynamics = key.Dynamics;
        return dynamics.With(
            [.. dynamics.Drift.Select((drift, i) => Seen(drift, i) - NodeSpeed(i))],
            Dynamics.Symmetric(dynamics.Dimension, (i, j) => Seen(dynamics.Covariance[i][j], i, j)),
            parameterCount: dynamics.ParameterCount + dynamics.Dimension);

        Symbol Rate(int state) => Symbol.Parameter(dynamics.ParameterCount + state);

        Expr NodeSpeed(int state) =>
            Has(key.Growing, state) ? Rate(state) * Symbol.State(state) : Has(key.Sliding, state) ? Rate(state) : Expr.Zero;

        // A bumped parameter can bring a state back into a coefficient, which then varies in time.
        Expr Seen(Expr formula, params int[] divisors)
        {
            for (var i = 0; i < dynamics.Dimension; i++)
            {
                var (state, travel, power) = (Symbol.State(i), Rate(i) * Symbol.Time, divisors.Count(divisor => divisor == i));
                var growth = Algebra.Apply(Function.Exp, travel);
                if (Has(key.Sliding, i))
                    formula = formula.Substitute(state, state + travel);
                else if (Has(key.Growing, i) && !formula.IsHomogeneous(state, power))
                    formula = formula.Substitute(state, state * growth) * Algebra.Power(growth, -power);
            }

            return formula;
        }
    }

    private double Scale(int state, double time)
    {
        var steadyRate = Has(Growing, state) ? Rates[state] : 0;
        var followsCurves = Has(Curved?.Shape.CurveTerms!.CarriedStates ?? 0, state);
        var curveRate = followsCurves ? Curved!.Curves!.CarrySpread(time, 0) : 0;
        return Math.Exp(time * (steadyRate + curveRate));
    }

    private sealed record Key(Dynamics Dynamics, int Growing, int Sliding);
}
