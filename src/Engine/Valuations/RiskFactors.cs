using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Valuations;

/// <summary>
/// The inputs that Greeks are taken by: the spot, time, the rate, and then each named parameter. A solver gives the
/// discounted price's derivative by each, and this names them.
/// </summary>
internal sealed class RiskFactors(Sde model, Market market, Process process)
{
    public const int Spot = 0, Time = 1, Rate = 2, FirstParameter = 3;

    /// <summary>An optional parameter at its default, such as a shift of zero, is no part of the model.</summary>
    public int Count { get; } = FirstParameter + process.Shape.ParameterNames.Length - (model.BuiltIn?.Parameters[^1].Default == model.Parameters.LastOrDefault() ? 1 : 0);

    public static int SlotOf(int move) => move switch
    {
        Spot => 0,
        Time => Symbol.TimeSlot,
        Rate => Dynamics.Rate.Slot,
        _ => Symbol.FirstParameterSlot + Dynamics.FirstOwnIndex + move - FirstParameter,
    };

    /// <summary>The move that sets where a state starts.</summary>
    public int OfState(int state) => state == 0 ? Spot : ((Symbol)process.Shape.Initials[state]!).Slot - SlotOf(FirstParameter) + FirstParameter;

    /// <summary>A change of the input that is large for it. Bumps are small shares of this.</summary>
    public double Size(int move) => move == Rate ? 0.1 : Math.Max(Math.Abs(process.Slots[SlotOf(move)]), 1e-2);

    /// <summary>Whether the moved model is still a valid one, so that a difference may be taken on that side.</summary>
    public bool Allows(int move, double amount)
    {
        var slots = MovedSlots(move, amount);
        var range = move >= FirstParameter ? model.BuiltIn?.Parameters[move - FirstParameter] : null;
        var value = slots[SlotOf(move)];
        if (value < range?.Minimum || value > range?.Maximum)
            return false;
        var dynamics = process.Shape.Dynamics;
        for (var i = 0; i < dynamics.Dimension; i++)
        {
            if (slots[i] < dynamics.LowerBounds[i]?.Evaluate(slots) || !(dynamics.Covariance[i][i].Evaluate(slots) >= 0))
                return false;
        }

        return true;
    }

    /// <summary>In the states themselves. A forward stays fixed as the rate moves, so its yield moves too.</summary>
    public Process Moved(int move, double amount)
    {
        var slots = MovedSlots(move, amount);
        return process with { Dynamics = move == Spot || (move == Time && process.Curves is null) ? process.Dynamics : SpecialValues.Simplify(process.Shape.Dynamics, slots), Slots = slots };
    }

    /// <summary>Adds the Greeks to a valuation. A derivative that is not finite does not exist.</summary>
    public Valuation WithGreeks(Valuation valuation, ReadOnlySpan<double> derivatives, double gamma)
    {
        var (dynamics, names) = (process.Dynamics, process.Shape.ParameterNames);
        var minimumVariance = derivatives[Spot];
        var variance = dynamics.Covariance[0][0].Evaluate(process.Slots);
        for (var state = 1; state < process.Dimension && variance > 0; state++)
            minimumVariance += derivatives[OfState(state)] * dynamics.Covariance[0][state].Evaluate(process.Slots) / variance;

        List<string>? undefined = null;
        var parameters = new Dictionary<string, double?>(names.Length);
        for (var i = 0; i < Count - FirstParameter; i++)
            parameters[names[i]] = Defined(names[i], derivatives[FirstParameter + i]);
        valuation = valuation with
        {
            Greeks = new Greeks(
                Defined("delta", derivatives[Spot]),
                Defined("gamma", gamma),
                Defined("minimumVarianceDelta", minimumVariance),
                Defined("theta", derivatives[Time]),
                Defined("rho", derivatives[Rate]),
                process.Shape.Vega is var (parameter, factor) ? Defined("vega", derivatives[FirstParameter + parameter] * factor.Evaluate(process.Slots)) : null,
                parameters),
        };
        return undefined is null ? valuation : valuation.Warned("greekUndefined", $"These derivatives do not exist here, or move a jump that the method cannot follow: {string.Join(", ", undefined)}.");

        double? Defined(string name, double value)
        {
            if (double.IsFinite(value))
                return value + 0;
            (undefined ??= []).Add(name);
            return null;
        }
    }

    private double[] MovedSlots(int move, double amount)
    {
        var slots = (double[])process.Slots.Clone();
        slots[SlotOf(move)] += amount;
        if (move == Rate && market.FixesForwards)
            slots[Dynamics.Yield.Slot] += amount;
        if (move == Time)
            process.Shape.CurveTerms?.Fill(market.Curves, slots);
        for (var i = 1; i < process.Dimension; i++)
            slots[i] = process.Shape.Initials[i]!.Evaluate(slots);
        return slots;
    }
}
