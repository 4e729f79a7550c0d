using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;

namespace AeWeak.Engine;

/// <summary>A call or a put on which something can happen before expiry.</summary>
public abstract class PathOption : Option
{
    /// <summary>As shares of the expiry. A time that misses the expiry or today by less means that.</summary>
    private const double RoundingAtExpiry = 1e-9, RoundingToday = 1e-11;

    private protected PathOption(Right right, double strike, double expiry)
        : base(expiry) => Vanilla = new European(right, strike, expiry).Contract;

    /// <summary>Call or put.</summary>
    public Right Right => Vanilla.Right;

    /// <summary>In the underlying's units.</summary>
    public double Strike => Vanilla.Strike;

    /// <summary>The European of the same right, strike and expiry.</summary>
    private protected Vanilla Vanilla { get; }

    /// <summary>The European, which the holder may also exercise at these times.</summary>
    private protected Contract Exercisable(Schedule times)
    {
        if (Expiry == 0)
            return Vanilla;
        var gain = ((Call)Vanilla.FinalPayment).Arguments[0];
        return Contract.Of([], [new Event(times) { Choice = Side.Holder, Pay = gain, Ends = true }], Expiry, Vanilla.FinalPayment);
    }

    /// <summary>In rising order, each once.</summary>
    private protected double[] CheckedTimes(string path, IReadOnlyList<double> times) => [.. CheckedTimesWithRepeats(path, times).Distinct()];

    private protected double[] CheckedTimesWithRepeats(string path, IReadOnlyList<double> times)
    {
        InputChecks.RequireCount(path, times.Count, EngineLimits.Dates, "times");
        var checks = new InputChecks();
        for (var i = 0; i < times.Count; i++)
            checks.InRange($"{path}[{i}]", times[i], 0, Expiry * (1 + RoundingAtExpiry));
        checks.ThrowIfAny();
        return [.. times.Select(time => time > Expiry * (1 - RoundingAtExpiry) ? Expiry : time < Expiry * RoundingToday ? 0 : time).Order()];
    }
}

/// <summary>May be exercised at any time up to its expiry.</summary>
public sealed class American(Right right, double strike, double expiry) : PathOption(right, strike, expiry)
{
    internal override string Description => "An american option";

    internal override Contract Lower(SdeShape model) => Exercisable(Schedule.Until(Expiry));
}

/// <summary>May be exercised at the listed times, and at its expiry.</summary>
public sealed class Bermudan : PathOption
{
    /// <summary>The times may be in any order.</summary>
    public Bermudan(Right right, double strike, double expiry, IReadOnlyList<double> exerciseTimes)
        : base(right, strike, expiry) => ExerciseTimes = CheckedTimes("exerciseTimes", exerciseTimes);

    /// <summary>In rising order, each once.</summary>
    internal double[] ExerciseTimes { get; }

    internal override string Description => "A bermudan option";

    internal override Contract Lower(SdeShape model) => Exercisable(Schedule.On(ExerciseTimes));
}
