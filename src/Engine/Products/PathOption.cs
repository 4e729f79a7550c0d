using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine;

/// <summary>
/// A call or a put on which something can happen before expiry. It has no solver of its own: it says when its event may
/// happen, where it does, and what the holder then gets.
/// </summary>
public abstract class PathOption : Option
{
    private protected PathOption(Right right, double strike, double expiry)
        : base(expiry) => Vanilla = new European(right, strike, expiry);

    /// <summary>Call or put.</summary>
    public Right Right => Vanilla.Right;

    /// <summary>In the underlying's units.</summary>
    public double Strike => Vanilla.Strike;

    internal European Vanilla { get; }

    /// <summary>In rising order, each once; null if the event may happen at any time.</summary>
    internal abstract double[]? EventTimes { get; }

    /// <summary>Levels that end the option as soon as the underlying touches them.</summary>
    internal virtual (double? Low, double? High) Walls => default;

    internal override Expr PayoffIn(SdeShape model) => Vanilla.PayoffIn(model);

    /// <summary>What the event pays. It must be smooth in the underlying, even where the event does not happen.</summary>
    internal virtual double OnEvent(double underlying) => Vanilla.Sign * (underlying - Strike);

    /// <summary>Smooth, and above zero where the event happens, given what the holder would gain by it.</summary>
    internal virtual double Trigger(double underlying, double gain) => gain;

    /// <summary>In rising order, each once.</summary>
    private protected double[] CheckedTimes(string path, IReadOnlyList<double> times) => [.. CheckedTimesWithRepeats(path, times).Distinct()];

    private protected double[] CheckedTimesWithRepeats(string path, IReadOnlyList<double> times)
    {
        InputChecks.RequireCount(path, times.Count, EngineLimits.Dates, "times");
        var checks = new InputChecks();
        for (var i = 0; i < times.Count; i++)
            checks.InRange($"{path}[{i}]", times[i], 0, Expiry * (1 + 1e-9));
        checks.ThrowIfAny();

        // A time that misses the expiry or today by rounding means that.
        return [.. times.Select(time => time > Expiry * (1 - 1e-9) ? Expiry : time < Expiry * 1e-11 ? 0 : time).Order()];
    }
}

/// <summary>May be exercised at any time up to its expiry.</summary>
public sealed class American(Right right, double strike, double expiry) : PathOption(right, strike, expiry)
{
    internal override double[]? EventTimes => null;
}

/// <summary>May be exercised at the listed times, and at its expiry.</summary>
public sealed class Bermudan : PathOption
{
    /// <summary>The times may be in any order.</summary>
    public Bermudan(Right right, double strike, double expiry, IReadOnlyList<double> exerciseTimes)
        : base(right, strike, expiry) => EventTimes = CheckedTimes("exerciseTimes", exerciseTimes);

    internal double[] ExerciseTimes => EventTimes!;

    internal override double[]? EventTimes { get; }
}
