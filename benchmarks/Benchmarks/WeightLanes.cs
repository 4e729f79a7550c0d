using System.Runtime.CompilerServices;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;
using AeWeak.Engine.Studies;

namespace AeWeak.Benchmarks;

/// <summary>The joint weight of the paper's SABR from eight start points: one program, on scalars and on lanes.</summary>
public unsafe class WeightLanes
{
    private StraightLineProgram _program = null!;
    private LaneMachine _lanes = null!;
    private double[] _registers = [];

    [Params(2, 4, 6)]
    public int Order { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        var process = Process.Of(Sde.Sabr(0.3, 1, 0.1, -0.5), Market.OfSpot(100)).InPaperCoordinates();
        double[] inputs = [.. process.Slots, 0.5];
        _program = WeightProgram.Of(new WeightShape(process.Dynamics, Order, DriftScaling: 1), new WorkMeter(default)).Program;
        _lanes = new LaneMachine(_program, inputs);
        _registers = new double[_program.RegisterCount];
        _registers[0] = 1;
        foreach (var (index, register) in _program.Inputs)
            _registers[register] = inputs[index];
    }

    [Benchmark]
    public void Scalars()
    {
        fixed (double* registers = _registers)
        {
            for (var point = 0; point < LaneMath.Width; point++)
                _program.Run<double, Scalar>(registers);
        }
    }

    [Benchmark(Baseline = true)]
    public void Lanes() => _lanes.Run();

    [GlobalCleanup]
    public void Cleanup() => _lanes.Dispose();

    private readonly struct Scalar : IArithmetic<double>
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static double MultiplyAdd(double coefficient, double left, double right, double sum) => double.MultiplyAddEstimate(left * coefficient, right, sum);

        public static double Reciprocal(double x) => 1 / x;

        public static double SquareRoot(double x) => Math.Sqrt(x);

        public static double Max(double x, double y) => Math.Max(x, y);

        public static double Call(Function function, double x) => function.At(x);
    }
}
