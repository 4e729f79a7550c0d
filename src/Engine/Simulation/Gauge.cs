using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>Reads the underlying from a walk's coordinates, and for a Brownian bridge its local variance too.</summary>
internal static class Gauge
{
    /// <summary>After the slots it reads the time at which to take the variance: inside a step, and so on the right side of a jump.</summary>
    public static StraightLineProgram ProgramFor(Process process, bool withVariance) => ShapeCache.Get(new Key(process.Dynamics, withVariance), static key =>
    {
        var (builder, dynamics) = (new ProgramBuilder(), key.Dynamics);
        var underlying = new TaylorExpander(builder, 0, inTime: false).Expand(dynamics.Underlying).ConstantTerm;
        if (!key.WithVariance)
            return builder.Compile([underlying]);

        var expander = new TaylorExpander(builder, 0, inTime: false) { Time = builder.Input(dynamics.SlotCount) };
        Value[] gradient = [.. Enumerable.Range(0, dynamics.Dimension).Select(i => expander.Expand(dynamics.Underlying.Derivative(Symbol.State(i))).ConstantTerm)];
        return builder.Compile([underlying, AlongGradient(dynamics.Covariance.Select(row => AlongGradient(row.Select(entry => expander.Expand(entry).ConstantTerm))))]);

        Value AlongGradient(IEnumerable<Value> vector) => builder.Sum([.. vector.Zip(gradient, (entry, slope) => ProgramBuilder.Product(entry, slope))]);
    });

    /// <summary>Whether the underlying is built from lognormal states so that it stays positive. Its logarithm is then nearer to a Brownian motion.</summary>
    public static bool IsLogarithmic(Process process) =>
        (process.Dynamics.Underlying.Variables & ~Symbol.Time.Variables & ~process.Logarithms) == 0 && process.Underlying > 0
        && process.Dynamics.Underlying.Substitute(symbol => symbol.IsParameter ? process.Slots[symbol.Slot] : symbol).IsNeverNegative();

    private sealed record Key(Dynamics Dynamics, bool WithVariance);
}
