using System.Runtime.CompilerServices;
using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>Moves a block of paths by one step of a scheme.</summary>
internal abstract class Walker : IDisposable
{
    /// <summary>The numbers that it takes for each path and step.</summary>
    public abstract int Motions { get; }

    /// <summary>States and shocks are by coordinate or motion, and then by vector.</summary>
    public abstract void Advance(Step step, Span<Lanes> states, ReadOnlySpan<Lanes> shocks, Span<Lanes> weights);

    /// <summary>A coordinate as a payoff should see it.</summary>
    public abstract Lanes Final(int coordinate, Lanes value);

    /// <summary>How much each path of a vector counts as having met a bound that the scheme cannot deal with.</summary>
    public virtual Lanes AtBound(int vector, Lanes weight) => Lanes.Zero;

    public virtual void Restart()
    {
    }

    public abstract void Dispose();
}

/// <summary>A scheme whose step is one program. After the model's slots it reads the step's length, the shocks, and then its own numbers.</summary>
internal abstract unsafe class ProgramWalker : Walker
{
    private readonly LaneMachine _machine;
    private readonly Fence[] _fences;
    private readonly bool _givesIncrements;
    private readonly Lanes*[] _states, _shocks;
    private readonly Lanes* _time, _length;

    protected ProgramWalker(StraightLineProgram program, Process process, Fence[] fences, int motions, bool givesIncrements, params ReadOnlySpan<double> own)
    {
        _machine = new LaneMachine(program, [.. process.Slots, 0, .. new double[motions], .. own]);
        (_fences, _givesIncrements, Motions) = (fences, givesIncrements, motions);
        _states = new Lanes*[process.Dimension];
        _shocks = new Lanes*[motions];
        for (var i = 0; i < _states.Length; i++)
            _states[i] = _machine.Input(i);
        for (var k = 0; k < motions; k++)
            _shocks[k] = _machine.Input(ShockInput(process.Dynamics, k));
        _time = _machine.Input(Symbol.TimeSlot);
        _length = _machine.Input(process.Dynamics.SlotCount);
    }

    public override int Motions { get; }

    public static int ShockInput(Dynamics dynamics, int motion) => dynamics.SlotCount + 1 + motion;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(Step step, Span<Lanes> states, ReadOnlySpan<Lanes> shocks, Span<Lanes> weights)
    {
        (*_time, *_length) = (LaneMath.All(step.JustInside), LaneMath.All(step.Length));
        var fences = _fences;
        for (var vector = 0; vector < Shocks.Vectors; vector++)
        {
            for (var i = 0; i < fences.Length; i++)
                *_states[i] = fences[i].Clamp(states[(i * Shocks.Vectors) + vector]);
            for (var k = 0; k < _shocks.Length; k++)
                *_shocks[k] = shocks[(k * Shocks.Vectors) + vector];
            _machine.Run();
            for (var i = 0; i < fences.Length; i++)
            {
                ref var state = ref states[(i * Shocks.Vectors) + vector];
                state = fences[i].Land(state, _givesIncrements ? state + _machine[i] : _machine[i]);
            }
        }
    }

    public override Lanes Final(int coordinate, Lanes value) => _fences[coordinate].Clamp(value);

    public override void Dispose() => _machine.Dispose();
}
