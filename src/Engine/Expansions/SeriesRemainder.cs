using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;
using MathNet.Numerics;

namespace AeWeak.Engine.Expansions;

/// <summary>
/// What every order of the series misses alike, so that their agreement cannot show it: a wall, and coefficients that
/// leave their Taylor polynomials within reach. Errors here are shares of the underlying's deviation.
/// </summary>
internal static class SeriesRemainder
{
    private const int Degree = 8;

    /// <summary>The probes in deviations. Each stands for all the mass beyond the one before it.</summary>
    private static readonly Lanes Radii = Vector512.Create(0, 1.5, -1.5, 3, -3, 4.5, -4.5, 6), Masses = Vector512.Create(1, 0.5, 0.5, 0.07, 0.07, 1.4e-3, 1.4e-3, 4e-6);

    /// <summary>Around the process's start, over a time.</summary>
    public static double OfTaylorSeries(Process process, double time)
    {
        var (dynamics, dimension) = (process.Dynamics, process.Dimension);
        using var machine = new LaneMachine(ShapeCache.Get(new Key(dynamics), static key => Compile(key.Dynamics)), process.Slots);
        Span<double> deviations = stackalloc double[dimension], shifts = stackalloc double[dimension];
        for (var i = 0; i < dimension; i++)
            (deviations[i], shifts[i]) = (Math.Sqrt(dynamics.Covariance[i][i].Evaluate(process.Slots) * time), dynamics.Drift[i].Evaluate(process.Slots) * time);

        double error = 0;
        machine.Set(dynamics.SlotCount + dimension, LaneMath.All(time));
        for (var moved = 0; moved < dimension; moved++)
        {
            for (var i = 0; i < dimension; i++)
                machine.Set(dynamics.SlotCount + i, LaneMath.Fma(Radii, LaneMath.All(i == moved ? deviations[i] : 0), LaneMath.All(shifts[i])));
            machine.Run();
            var (mismatch, output) = (Lanes.Zero, dimension);
            for (var i = 0; i < dimension; i++)
            {
                mismatch += Vector512.Abs(machine[i]) * (time / deviations[i]);
                for (var j = i; j < dimension; j++)
                    mismatch += Vector512.Abs(machine[output++]) * (0.2 * time / (deviations[i] * deviations[j]));
            }

            // A probe past the end of a state's range has no value, and is the walls' business.
            error += Vector512.Sum(Masses * Vector512.Min(mismatch, LaneMath.All(10)) & ~Vector512.IsNaN(mismatch));
        }

        return error;
    }

    /// <summary>How many deviations a path must travel to a wall, and on from there to a strike, to change a price.</summary>
    public static double DistanceByWall(Process inStates, int state, double time, double? lowestStrike)
    {
        var range = StateRange.Of(inStates, state, time);
        var (start, slots) = (inStates.Slots[state], inStates.Slots);
        var deviation = Math.Sqrt(inStates.Dynamics.Covariance[state][state].Evaluate(slots) * time) * range.Map.Slope(start);
        var drifted = start + (inStates.Dynamics.Drift[state].Evaluate(slots) * time);
        var distance = range.High is { } high ? range.Map.Of(high.Level) - range.Map.Of(Math.Max(start, drifted)) : double.PositiveInfinity;
        if (range.Low is { } low)
        {
            // A wall with no drift keeps the mean, and the mean is all that matters of the paths that end below every strike.
            var onward = lowestStrike is { } strike && strike > low.Level && Forwards.KeepsMeanAt(inStates, state, low.Level) ? range.Map.Of(strike) - range.Map.Of(low.Level) : 0;
            var toWall = range.Map.Of(Math.Min(start, drifted)) - range.Map.Of(low.Level);
            distance = Math.Min(distance, toWall + Math.Min(onward, toWall));
        }

        // A moving volatility fattens the tails.
        return distance / deviation / (inStates.Dimension > 1 || inStates.Dynamics.DependsOnTime ? 1.3 : 1);
    }

    public static double ChanceOfTravelling(double deviations) => deviations > 0 ? SpecialFunctions.Erfc(deviations / Constants.Sqrt2) : 1;

    /// <summary>Each coefficient less its Taylor polynomial, at offsets of the states and time that follow the slots.</summary>
    private static StraightLineProgram Compile(Dynamics dynamics)
    {
        var builder = new ProgramBuilder();
        var (expander, evaluator) = (new TaylorExpander(builder, Degree, inTime: true), new TaylorExpander(builder, 0, inTime: false));
        int[] slots = [.. Enumerable.Range(0, dynamics.Dimension), Symbol.TimeSlot];
        return builder.Compile([.. dynamics.Coefficients.Select(formula => builder.Sum(
        [
            ProgramBuilder.Product(evaluator.Expand(formula.Substitute(symbol => symbol.IsParameter ? symbol : symbol + Offset(symbol.Slot))).ConstantTerm, Value.One),
            .. expander.Expand(formula).Select(term => ProgramBuilder.Product(
                -term.Value, slots.Select(slot => builder.Power(builder.Input(Offset(slot).Slot), term.Key[slot])).Aggregate(builder.Multiply))),
        ]))]);

        Symbol Offset(int slot) => Symbol.Parameter(dynamics.ParameterCount + Array.IndexOf(slots, slot));
    }

    private sealed record Key(Dynamics Dynamics);
}
