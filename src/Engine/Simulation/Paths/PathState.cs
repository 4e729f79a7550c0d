using System.Runtime.CompilerServices;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Simulation.RandomNumbers;

namespace AeWeak.Engine.Simulation.Paths;

/// <summary>
/// What some events have done so far to a block of paths: the variables, the chance that the contract is still alive, and
/// what it has paid. Contracts that differ only in their payment at expiry share one.
/// </summary>
internal sealed class PathState(Variable[] variables, Event[] events)
{
    private const int Vectors = Shocks.Vectors;

    /// <summary>By vector, and then by variable.</summary>
    private readonly Lanes[] _values = new Lanes[Vectors * variables.Length];

    private readonly Lanes[] _alive = new Lanes[Vectors], _paid = new Lanes[Vectors], _next = new Lanes[variables.Length];

    public Event[] Events => events;

    public void Restart()
    {
        for (var i = 0; i < _values.Length; i++)
            _values[i] = LaneMath.All(variables[i % variables.Length].Initial);
        Array.Fill(_alive, Lanes.One);
        Array.Clear(_paid);
    }

    /// <summary>Lets an event happen where its condition holds. A payment times <paramref name="growth"/> is in the expiry's money.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Observe(Event @event, int vector, Lanes underlying, double growth)
    {
        var missed = @event.When is { } condition ? Lanes.One & Vector512.LessThan(Evaluate(condition, vector, underlying), Lanes.Zero) : Lanes.Zero;
        Happen(@event, vector, underlying, missed, growth);
    }

    /// <summary>Lets an event happen but for a chance of missing it. The variables then hold their means.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Happen(Event @event, int vector, Lanes underlying, Lanes missed, double growth)
    {
        var happened = Lanes.One - missed;
        if (@event.Pay is { } pay)
            _paid[vector] += _alive[vector] * happened * Evaluate(pay, vector, underlying) * growth;
        if (@event.Ends)
            _alive[vector] *= missed;

        var set = @event.Set;
        for (var i = 0; i < set.Length; i++)
            _next[i] = Evaluate(set[i].Value, vector, underlying);
        for (var i = 0; i < set.Length; i++)
        {
            ref var value = ref _values[(vector * variables.Length) + set[i].Variable];
            value = (value * missed) + (_next[i] * happened);
        }
    }

    /// <summary>All that a contract has paid by its expiry, in that day's money.</summary>
    public Lanes Total(Expr finalPayment, int vector, Lanes underlying) =>
        _paid[vector] + (_alive[vector] * Evaluate(finalPayment, vector, underlying));

    /// <summary>A contract's formulas are short and each strike has its own, so interpreting them costs less than compiling them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes Evaluate(Expr formula, int vector, Lanes underlying)
    {
        switch (formula)
        {
            case Symbol symbol:
                return symbol.VariableIndex >= 0 ? _values[(vector * variables.Length) + symbol.VariableIndex] : underlying;
            case Sum sum:
                var total = LaneMath.All(sum.Offset);
                foreach (var (coefficient, term) in sum.Terms)
                    total += Evaluate(term, vector, underlying) * coefficient;
                return total;
            case Product product:
                var result = Lanes.One;
                foreach (var (@base, exponent) in product.Factors)
                    result *= Power(Evaluate(@base, vector, underlying), ((Constant)exponent).Value);
                return result;
            case Call { Arguments: [var x, var y] }:
                return Vector512.Max(Evaluate(x, vector, underlying), Evaluate(y, vector, underlying));
            case Call call:
                return Apply(call.Function, Evaluate(call.Arguments[0], vector, underlying));
            default:
                return LaneMath.All(((Constant)formula).Value);
        }
    }

    private static Lanes Power(Lanes x, double exponent) => exponent == 1 ? x : Raise(x, exponent);

    private static Lanes Raise(Lanes x, double exponent) => LaneMath.Each(x, value => Math.Pow(value, exponent));

    private static Lanes Apply(Function function, Lanes x) => LaneMath.Each(x, value => function.At(value));
}
