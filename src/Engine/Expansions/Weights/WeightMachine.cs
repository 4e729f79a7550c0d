using AeWeak.Engine.Expressions;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Expansions.Weights;

/// <summary>Computes a step's proxy and weight for eight start points at once.</summary>
internal sealed class WeightMachine : IDisposable
{
    /// <summary>A kink in time at a step's start belongs to the past, so time is read this share of the step later.</summary>
    private const double TimeOffset = 1e-12;

    private readonly WeightProgram _program;
    private readonly LaneMachine _machine;
    private readonly FlowSolver? _flow;
    private readonly WorkMeter _meter;
    private readonly int _slotCount, _firstCoefficient;

    public WeightMachine(WeightShape shape, double[] slots, WorkMeter meter)
    {
        _program = WeightProgram.Of(shape, meter);
        _machine = new LaneMachine(_program.Program, slots);
        _flow = _program.Flow is { } flow ? new FlowSolver(flow, slots, meter) : null;
        _meter = meter;
        _slotCount = shape.Dynamics.SlotCount;
        _firstCoefficient = _program.Program.OutputRegisters.Length - _program.Terms.Length;
    }

    public (int Order, Monomial Degrees)[] Terms => _program.Terms;

    /// <summary>All bits are set in each lane whose proxy has a density: the paper's condition [H].</summary>
    public Lanes Regular
    {
        get
        {
            var regular = Lanes.AllBitsSet;
            for (var i = 0; i < _program.Dimension; i++)
                regular &= Vector512.GreaterThan(Factor(i, i), Lanes.Zero);
            for (var output = 0; output < _program.Program.OutputRegisters.Length; output++)
                regular &= Vector512.IsFinite(_machine[output]);
            return regular;
        }
    }

    public void Run(ReadOnlySpan<Lanes> start, double time, double length)
    {
        _meter.Spend(_machine.Operations);
        if (_flow is null)
        {
            _machine.Set(0, start);
            _machine.Set(Symbol.TimeSlot, LaneMath.All(time + (TimeOffset * length)));
            _machine.Set(_slotCount, LaneMath.All(length));
        }
        else
        {
            _machine.Set(_slotCount, _flow.Solve(start, time, length));
        }

        _machine.Run();
    }

    /// <summary>The same start point in every lane.</summary>
    public void Run(ReadOnlySpan<double> start, double time, double length)
    {
        Span<Lanes> lanes = stackalloc Lanes[start.Length];
        for (var i = 0; i < start.Length; i++)
            lanes[i] = LaneMath.All(start[i]);
        Run(lanes, time, length);
    }

    public ref readonly Lanes Mean(int coordinate) => ref _machine[coordinate];

    /// <summary>An entry of the Cholesky factor, on or below its diagonal.</summary>
    public ref readonly Lanes Factor(int row, int column) => ref _machine[_program.Dimension + (row * (row + 1) / 2) + column];

    public ref readonly Lanes Coefficient(int term) => ref _machine[_firstCoefficient + term];

    public void Dispose()
    {
        _machine.Dispose();
        _flow?.Dispose();
    }
}
