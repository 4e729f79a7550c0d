using System.Runtime.CompilerServices;
using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>
/// What barriers and Asians remember of a block of paths: the sum of the fixings, and the chance of having missed each
/// barrier. Between two steps' ends that chance is a Brownian bridge's, which leaves a bias of order 1 where looking at
/// the ends alone would leave one of order ½ (Gobet, 2000).
/// </summary>
internal sealed class PathWatch : IDisposable
{
    private const int Vectors = Shocks.Vectors;

    /// <summary>The exponential of less is lost beside 1, and is slow to take.</summary>
    private const double LeastExponent = -40;

    private readonly Option[] _options;
    private readonly Process _process;
    private readonly Walker _walker;
    private readonly LaneMachine _gauge;
    private readonly bool _isContinuous, _inLogarithms;
    private readonly double _fixedToday;

    /// <summary>Each once. The height is the level in the bridge's coordinate.</summary>
    private readonly (double Side, double Level, double Height)[] _barriers;

    private readonly int[] _barrierOfOption;
    private readonly Lanes[] _survivals, _sums = new Lanes[Vectors];
    private readonly End[] _ends = new End[Vectors];

    /// <summary>Whether the last step's end will do for the next one's start.</summary>
    private bool _carriesOver;

    public PathWatch(Strip strip, Process process, Walker walker)
    {
        (_options, _process, _walker, _isContinuous) = (strip.Options, process, walker, strip.Schedule.IsContinuous);
        _gauge = new LaneMachine(Gauge.ProgramFor(process, _isContinuous), process.Slots);
        _inLogarithms = _isContinuous && Gauge.IsLogarithmic(process);
        _fixedToday = strip.Schedule.Dates!.Count(date => date == 0) * process.Underlying;
        var places = strip.Barriers.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        _barriers = [.. strip.Barriers.Select(barrier => (barrier.Side, barrier.Level, _inLogarithms ? Math.Log(Math.Max(barrier.Level, 0)) : barrier.Level))];
        _barrierOfOption = [.. _options.Select(option => option is BarrierOption barrier ? places[(barrier.Side, barrier.Level)] : -1)];
        _survivals = new Lanes[_barriers.Length * Vectors];
    }

    /// <summary>For one path, over a walk of so many steps.</summary>
    public static double Operations(Strip strip, Process process, int steps) => strip.Schedule.IsContinuous
        ? steps * (((process.Dynamics.DependsOnTime ? 2 : 1) * (Gauge.ProgramFor(process, true).Operations + 60.0)) + (70.0 * strip.Barriers.Length))
        : strip.Schedule.Dates!.Length * (Gauge.ProgramFor(process, false).Operations + 10 + (4.0 * strip.Barriers.Length));

    public void Restart()
    {
        Array.Fill(_survivals, Lanes.One);
        Array.Fill(_sums, LaneMath.All(_fixedToday));
        _carriesOver = false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void BeforeStep(Step step, ReadOnlySpan<Lanes> states)
    {
        if (!_isContinuous || _carriesOver)
            return;
        SetTimes(step.Start, step);
        for (var vector = 0; vector < Vectors; vector++)
            _ends[vector] = ForBridge(Underlying(vector, states));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AfterStep(Step step, ReadOnlySpan<Lanes> states)
    {
        if (!_isContinuous)
            return;
        SetTimes(step.End, step);
        for (var vector = 0; vector < Vectors; vector++)
        {
            var underlying = Underlying(vector, states);
            Observe(vector, underlying, 0);
            var (start, end) = (_ends[vector], ForBridge(underlying));
            var (middle, variance, slope) = ((start.Height + end.Height) * 0.5, (start.Variance + end.Variance) * 0.5, (start.Slope + end.Slope) * 0.5);
            for (var i = 0; i < _barriers.Length; i++)
            {
                // The volatility that counts is the mean of the step's own and that on the barrier.
                var barrier = LaneMath.All(_barriers[i].Height);
                var onBarrier = Vector512.MaxNumber(LaneMath.Fma(slope, barrier - middle, variance), Lanes.Zero);
                var exponent = Vector512.Abs((end.Height - barrier) * (start.Height - barrier)) * (-8 / step.Length) / (variance + onBarrier + (Vector512.Sqrt(variance * onBarrier) * 2));
                _survivals[(i * Vectors) + vector] *= Lanes.One - Vector512.Exp(Vector512.MaxNumber(exponent, LaneMath.All(LeastExponent)));
            }

            _ends[vector] = end;
        }

        _carriesOver = !_process.Dynamics.DependsOnTime && !_process.Dynamics.Underlying.DependsOn(Symbol.Time);
    }

    /// <summary>The stop's dividend has been paid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AtStop(Stop stop, ReadOnlySpan<Lanes> states)
    {
        if (stop.Dates == 0 && !(_isContinuous && stop.Dividend > 0))
            return;
        _gauge.Set(Symbol.TimeSlot, LaneMath.All(stop.Time));
        for (var vector = 0; vector < Vectors; vector++)
            Observe(vector, Underlying(vector, states), stop.Dates);
        _carriesOver = false;
    }

    /// <summary>Not finite where the underlying had no value at some time that mattered.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Payoff(int index, int vector, Lanes atExpiry)
    {
        if (_options[index] is AsianOption asian)
            return Vanilla(asian, (_sums[vector] + LaneMath.All(asian.PastSum)) / asian.FixingCount);
        var (barrier, survival) = ((BarrierOption)_options[index], _survivals[(_barrierOfOption[index] * Vectors) + vector]);
        return (Vanilla(barrier, atExpiry) * (barrier.KnocksIn ? Lanes.One - survival : survival)) + (_sums[vector] * 0);
    }

    public void Dispose() => _gauge.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes Vanilla(PathOption option, Lanes underlying) => Vector512.Max((underlying - LaneMath.All(option.Strike)) * option.Vanilla.Sign, Lanes.Zero);

    private void SetTimes(double time, Step step)
    {
        _gauge.Set(Symbol.TimeSlot, LaneMath.All(time));
        _gauge.Set(_process.Dynamics.SlotCount, LaneMath.All(step.Start + (step.Length / 2)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Underlying(int vector, ReadOnlySpan<Lanes> states)
    {
        for (var i = 0; i < _process.Dimension; i++)
            _gauge.Set(i, _walker.Final(i, states[(i * Vectors) + vector]));
        _gauge.Run();
        return _gauge[0];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private End ForBridge(Lanes underlying)
    {
        var (height, variance, slope) = (underlying, _gauge[1], _gauge[2] / _gauge[1]);
        if (_inLogarithms)
        {
            var inverse = Lanes.One / underlying;
            (height, variance) = (Vector512.Log(underlying), variance * inverse * inverse);
            slope = (slope * inverse) - (variance * 2);
        }

        return new End(height, Vector512.MaxNumber(variance, Lanes.Zero), slope & Vector512.IsFinite(slope));
    }

    /// <summary>An underlying with no value spoils the sum, even with no fixing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Observe(int vector, Lanes underlying, int fixings)
    {
        _sums[vector] += underlying * fixings;
        for (var i = 0; i < _barriers.Length; i++)
            _survivals[(i * Vectors) + vector] &= Vector512.LessThan((underlying - LaneMath.All(_barriers[i].Level)) * _barriers[i].Side, Lanes.Zero);
    }

    /// <summary>One end of a bridge. The slope is how the variance moves with the height, on average over what else moves it.</summary>
    private readonly record struct End(Lanes Height, Lanes Variance, Lanes Slope);
}
