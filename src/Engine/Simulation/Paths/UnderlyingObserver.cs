using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation.Paths;

/// <summary>Reads the underlying from a path's coordinates, and for a Brownian bridge its local variance and the covariance of the two.</summary>
internal static class UnderlyingObserver
{
    /// <summary>After the slots it reads the time at which to take the variance: inside a step, and so on the right side of a jump.</summary>
    public static StraightLineProgram ProgramFor(Process process, bool withVariance) =>
        ShapeCache.Get(new Key(process.Dynamics, withVariance), static key => Compile(key.Dynamics, key.WithVariance));

    /// <summary>Whether the underlying is built from lognormal states so that it stays positive. Its logarithm is then nearly Brownian.</summary>
    public static bool IsLogarithmic(Process process) =>
        (process.Dynamics.Underlying.Variables & ~Symbol.Time.Variables & ~process.Logarithms) == 0 && process.Underlying > 0
        && process.Dynamics.Underlying.Substitute(symbol => symbol.IsParameter ? process.Slots[symbol.Slot] : symbol).IsNeverNegative();

    private static StraightLineProgram Compile(Dynamics dynamics, bool withVariance)
    {
        var builder = new ProgramBuilder();
        var underlying = new TaylorExpander(builder, 0, inTime: false).Expand(dynamics.Underlying).ConstantTerm;
        if (!withVariance)
            return builder.Compile([underlying]);

        var expander = new TaylorExpander(builder, 1, inTime: false) { Time = builder.Input(dynamics.SlotCount) };
        var states = Enumerable.Range(0, dynamics.Dimension).Select(Symbol.State);
        Polynomial[] gradient = [.. states.Select(state => expander.Expand(dynamics.Underlying.Derivative(state)))];
        Polynomial[][] covariance = [.. dynamics.Covariance.Select(row => row.Select(expander.Expand).ToArray())];
        Value[] withUnderlying = [.. covariance.Select(row => AlongGradient(row.Select(entry => entry.ConstantTerm)))];

        // The variance is a quadratic form in the gradient, and both the gradient and the form move with the states.
        var throughGradient = 2 * Dot(gradient.Select(Change), withUnderlying);
        var throughCovariance = AlongGradient(covariance.Select(row => AlongGradient(row.Select(Change))));
        var varianceWithUnderlying = builder.Add(throughGradient, throughCovariance);
        return builder.Compile([underlying, AlongGradient(withUnderlying), varianceWithUnderlying]);

        Value Dot(IEnumerable<Value> first, IEnumerable<Value> second) => builder.Sum([.. first.Zip(second, (a, b) => ProgramBuilder.Product(a, b))]);

        Value AlongGradient(IEnumerable<Value> vector) => Dot(vector, gradient.Select(slope => slope.ConstantTerm));

        // A formula's covariance with the underlying.
        Value Change(Polynomial series) => Dot(withUnderlying.Select((_, i) => series.GetValueOrDefault(Monomial.Of(i))), withUnderlying);
    }

    private sealed record Key(Dynamics Dynamics, bool WithVariance);
}
