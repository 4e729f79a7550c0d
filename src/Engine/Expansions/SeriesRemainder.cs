using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;
using MathNet.Numerics;

namespace AeWeak.Engine.Expansions;

/// <summary>
/// What every order of the series misses alike, so that their agreement cannot show it: a boundary, and coefficients that leave
/// their Taylor polynomials where paths still go. Errors here are shares of the underlying's deviation. The tests' seeded sweep
/// checks the empirical constants.
/// </summary>
internal static class SeriesRemainder
{
    /// <summary>Two above the highest order that <see cref="AdaptiveExpansion"/> takes.</summary>
    private const int Degree = 8;

    /// <summary>A relative error in the variance moves a price at the money by φ(0) / 2 of it, in deviations.</summary>
    private const double PricePerVariance = 0.2;

    /// <summary>Caps a probe's mismatch, since the polynomial grows without bound far out and the price's error does not. Empirical.</summary>
    private const double MostMismatch = 10;

    /// <summary>A volatility that moves fattens the tails, so a boundary counts as this much nearer. Empirical.</summary>
    private const double TailWidening = 1.3;

    /// <summary>The probes, in deviations.</summary>
    private static readonly Lanes Radii = Vector512.Create(0, 1.5, -1.5, 3, -3, 4.5, -4.5, 6);

    /// <summary>Each probe stands for the whole normal tail beyond the one before it.</summary>
    private static readonly Lanes TailProbabilities = Vector512.Create(1, 0.5, 0.5, 0.07, 0.07, 1.4e-3, 1.4e-3, 4e-6);

    /// <summary>Around the process's start, over a time.</summary>
    public static double OfTaylorSeries(Process process, double time)
    {
        var (dynamics, dimension) = (process.Dynamics, process.Dimension);
        using var machine = new LaneMachine(ShapeCache.Get(new Key(dynamics), static key => Compile(key.Dynamics)), process.Slots);
        Span<double> deviations = stackalloc double[dimension], shifts = stackalloc double[dimension];
        for (var i = 0; i < dimension; i++)
        {
            deviations[i] = Math.Sqrt(dynamics.Covariance[i][i].Evaluate(process.Slots) * time);
            shifts[i] = dynamics.Drift[i].Evaluate(process.Slots) * time;
        }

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
                    mismatch += Vector512.Abs(machine[output++]) * (PricePerVariance * time / (deviations[i] * deviations[j]));
            }

            // A probe past the end of a state's range has no value. The boundary's own term covers it.
            error += Vector512.Sum(TailProbabilities * Vector512.Min(mismatch, LaneMath.All(MostMismatch)) & ~Vector512.IsNaN(mismatch));
        }

        return error;
    }

    /// <summary>How many deviations a path must travel to a boundary, and on from there to a strike, to change a price.</summary>
    public static double DistanceViaBoundary(Process inStates, int state, double time, double? lowestStrike)
    {
        var range = StateRange.Of(inStates, state, time);
        var (start, slots) = (inStates.Slots[state], inStates.Slots);
        var deviation = Math.Sqrt(inStates.Dynamics.Covariance[state][state].Evaluate(slots) * time) * range.Map.Slope(start);
        var drifted = start + (inStates.Dynamics.Drift[state].Evaluate(slots) * time);
        var distance = range.High is { } high ? range.Map.Of(high.Level) - range.Map.Of(Math.Max(start, drifted)) : double.PositiveInfinity;
        if (range.Low is { } low)
        {
            // A boundary with no drift keeps the mean, and the mean is all that matters of the paths that end below every strike.
            var onward = lowestStrike is { } strike && strike > low.Level && Forwards.KeepsMeanAt(inStates, state, low.Level)
                ? range.Map.Of(strike) - range.Map.Of(low.Level)
                : 0;
            var toBoundary = range.Map.Of(Math.Min(start, drifted)) - range.Map.Of(low.Level);
            distance = Math.Min(distance, toBoundary + Math.Min(onward, toBoundary));
        }

        return distance / deviation / (inStates.Dimension > 1 || inStates.Dynamics.DependsOnTime ? TailWidening : 1);
    }

    /// <summary>Of a Brownian motion, by the reflection principle.</summary>
    public static double HittingProbability(double deviations) => deviations > 0 ? SpecialFunctions.Erfc(deviations / Constants.Sqrt2) : 1;

    /// <summary>Each coefficient less its Taylor polynomial, at offsets of the states and time that follow the slots.</summary>
    private static StraightLineProgram Compile(Dynamics dynamics)
    {
        var builder = new ProgramBuilder();
        var (expander, evaluator) = (new TaylorExpander(builder, Degree, inTime: true), new TaylorExpander(builder, 0, inTime: false));
        int[] slots = [.. Enumerable.Range(0, dynamics.Dimension), Symbol.TimeSlot];
        return builder.Compile([.. dynamics.Coefficients.Select(LessPolynomial)]);

        Value LessPolynomial(Expr formula)
        {
            var displaced = formula.Substitute(symbol => symbol.IsParameter ? symbol : symbol + Offset(symbol.Slot));
            return builder.Sum(
            [
                ProgramBuilder.Product(evaluator.Expand(displaced).ConstantTerm, Value.One),
                .. expander.Expand(formula).Select(term => ProgramBuilder.Product(-term.Value, PowerOfOffsets(term.Key))),
            ]);
        }

        Value PowerOfOffsets(Monomial powers) =>
            slots.Select(slot => builder.Power(builder.Input(Offset(slot).Slot), powers[slot])).Aggregate(builder.Multiply);

        Symbol Offset(int slot) => Symbol.Parameter(dynamics.ParameterCount + Array.IndexOf(slots, slot));
    }

    private sealed record Key(Dynamics Dynamics);
}
