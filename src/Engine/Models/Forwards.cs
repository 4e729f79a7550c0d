using AeWeak.Engine.Expressions;

namespace AeWeak.Engine.Models;

/// <summary>The underlying's mean where the drift alone gives it, which spares a grid from covering the far upper tail.</summary>
internal static class Forwards
{
    /// <summary>Null unless the underlying is a state that grows at a known rate and pays no dividend. It ignores a martingale defect.</summary>
    public static double? Growing(Process process, double expiry)
    {
        if (process.Dynamics.Underlying is not Symbol state || process.PaysDividendBy(expiry))
            return null;
        var (drift, start) = (process.Dynamics.Drift[state.Slot], process.Slots[state.Slot]);
        if (drift.IsZero)
            return start;
        if (process.LowerBound(state.Slot) is not (0 or double.NegativeInfinity))
            return null;
        if ((process.Shape.CurveTerms?.CarriedStates >> state.Slot & 1) == 1)
            return start * Math.Exp(process.Carry(expiry) * (expiry - process.Today));
        if (drift.Variables != state.Variables || !drift.IsHomogeneous(state, 1) || drift.PolynomialDegree() != 1)
            return null;
        return start * Math.Exp(At(drift, process, state.Slot, 1) * (expiry - process.Today));
    }

    public static bool KeepsMeanAt(Process process, int state, double level) =>
        process.Dynamics.Drift[state] is var drift && (drift.Variables & ~(1 << state)) == 0 && At(drift, process, state, level) == 0;

    /// <summary>A formula with one state moved from today's value.</summary>
    public static double At(Expr formula, Process process, int state, double value)
    {
        Span<double> slots = stackalloc double[process.Slots.Length];
        process.Slots.CopyTo(slots);
        slots[state] = value;
        return formula.Evaluate(slots);
    }
}
