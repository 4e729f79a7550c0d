using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine;

/// <summary>On which side a barrier stands, and whether touching it ends the option or starts it.</summary>
public enum BarrierKind
{
    /// <summary>Ends at or below the level.</summary>
    DownAndOut,

    /// <summary>Ends at or above the level.</summary>
    UpAndOut,

    /// <summary>Starts at or below the level.</summary>
    DownAndIn,

    /// <summary>Starts at or above the level.</summary>
    UpAndIn,
}

/// <summary>
/// A European that a barrier ends or starts, with no rebate. Solvers see the one that it ends, and the one that it starts
/// is the European less that.
/// </summary>
public sealed class BarrierOption : PathOption
{
    private readonly double[]? _times;
    private readonly bool _alreadyHit;

    /// <summary>Without <paramref name="monitoringTimes"/> it is watched continuously. A barrier that is breached today counts as hit.</summary>
    public BarrierOption(Right right, double strike, double expiry, BarrierKind kind, double level, IReadOnlyList<double>? monitoringTimes = null, bool alreadyHit = false)
        : base(right, strike, expiry)
    {
        var checks = new InputChecks();
        if (!Enum.IsDefined(kind))
            checks.Add("barrier.kind", "Must be downAndOut, upAndOut, downAndIn or upAndIn.");
        checks.Bounded("barrier.level", level);
        checks.ThrowIfAny();
        (Level, Side, _alreadyHit) = (level, kind is BarrierKind.UpAndOut or BarrierKind.UpAndIn ? 1 : -1, alreadyHit);
        Kind = kind;
        KnocksIn = kind is BarrierKind.DownAndIn or BarrierKind.UpAndIn;
        _times = monitoringTimes is null ? null : CheckedTimes("barrier.monitoringTimes", monitoringTimes);
    }

    internal BarrierKind Kind { get; }

    internal double Level { get; }

    internal double[]? MonitoringTimes => _times;

    internal bool AlreadyHit => _alreadyHit;

    /// <summary>1 if the barrier is above, and −1 if it is below.</summary>
    internal double Side { get; }

    internal bool KnocksIn { get; }

    internal override double[]? EventTimes => _times ?? [];

    internal override (double? Low, double? High) Walls => _times is not null ? default : Side > 0 ? (null, Level) : (Level, null);

    internal bool IsHit(double underlyingToday) => _alreadyHit || Trigger(underlyingToday, 0) >= 0;

    /// <summary>True if it has become its European, false if it is worthless, and null while the path still decides.</summary>
    internal bool? EndsAsVanilla(double underlyingToday) => IsHit(underlyingToday) ? KnocksIn : Expiry == 0 ? !KnocksIn : null;

    internal override Expr PayoffIn(SdeShape model) =>
        _times is null || _times[^1] == Expiry ? base.PayoffIn(model) * Algebra.Apply(Function.Step, Side * (Level - model.Dynamics.Underlying)) : base.PayoffIn(model);

    internal override double OnEvent(double underlying) => 0;

    internal override double Trigger(double underlying, double gain) => Side * (underlying - Level);
}
