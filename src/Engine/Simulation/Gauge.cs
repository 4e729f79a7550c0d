using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>Reads the underlying from a walk's coordinates, and for a Brownian bridge its local variance and the covariance of the two.</summary>
internal static class Gauge
{
    /// <summary>After the slots it reads the time at which to take the variance: inside a step, and so on the right side of a jump.</summary>
    public static StraightLineProgram ProgramFor(Process process, bool withVariance) => ShapeCache.Get(new Key(process.Dynamics, withVariance), static key =>
    {
        var (builder, dynamics) = (new ProgramBuilder(), key.Dynamics);
        var underlying = new TaylorExpander(builder, 0, inTime: false).Expand(dynamics.Underlying).ConstantTerm;
        if (!key.WithVariance)
            return builder.Compile([underlying]);

        var expander = new TaylorExpander(builder, 1, inTime: false) { Time = builder.Input(dynamics.SlotCount) };
        Polynomial[] gradient = [.. Enumerable.Range(0, dynamics.Dimension).Select(i => expander.Expand(dynamics.Underlying.Derivative(Symbol.State(i))))];
        Polynomial[][] covariance = [.. dynamics.Covariance.Select(row => row.Select(expander.Expand).ToArray())];
        Value[] withUnderlying = [.. covariance.Select(row => AlongGradient(row.Select(entry => entry.ConstantTerm)))];
        var withVariance = builder.Add(2 * Dot(gradient.Select(Change), withUnderlying), AlongGradient(covariance.Select(row => AlongGradient(row.Select(Change)))));
        return builder.Compile([underlying, AlongGradient(withUnderlying), withVariance]);

        Value Dot(IEnumerable<Value> first, IEnumerable<Value> second) => builder.Sum([.. first.Zip(second, (a, b) => ProgramBuilder.Product(a, b))]);

        Value AlongGradient(IEnumerable<Value> vector) => Dot(vector, gradient.Select(slope => slope.ConstantTerm));

        // A formula's covariance with the underlying.
        Value Change(Polynomial series) => Dot(withUnderlying.Select((_, i) => series.GetValueOrDefault(Monomial.Of(i))), withUnderlying);
    });

    /// <summary>Whether the underlying is built from lognormal states so that it stays positive. Its logarithm is then nearer to a Brownian motion.</summary>
    public static bool IsLogarithmic(Process process) =>
        (process.Dynamics.Underlying.Variables & ~Symbol.Time.Variables & ~process.Logarithms) == 0 && process.Underlying > 0
        && process.Dynamics.Underlying.Substitute(symbol => symbol.IsParameter ? process.Slots[symbol.Slot] : symbol).IsNeverNegative();

    private sealed record Key(Dynamics Dynamics, bool WithVariance);
}
