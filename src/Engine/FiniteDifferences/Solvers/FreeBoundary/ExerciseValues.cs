using System.Runtime.CompilerServices;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>
/// The values of Americans on one mesh under one model, one in each SIMD lane, in the expiry's money. It applies what happens between
/// steps. Exercise pays an intercept plus the mesh's sign times the spot.
/// </summary>
internal sealed unsafe class ExerciseValues : IDisposable
{
    /// <summary>
    /// Of the payment's terms: how far the steps' obstacle is lowered for Greeks. With no rates a value can equal the payment to rounding
    /// though exercise gains nothing, and a bump must not be held in that contact.
    /// </summary>
    private const double Slack = 1e-11;

    private readonly ExerciseMesh _mesh;
    private readonly Process _process;
    private readonly double[] _nodes, _intercepts, _obstacles;
    private readonly AlignedBuffer _memory;
    private readonly Lanes*[] _blocks;
    private readonly double _meshDrift, _logScaleToday, _discountToExpiry;
    private Lanes* _spare;
    private (double Growth, double Slope) _atStage, _atEnd;

    public ExerciseValues(ExerciseMesh mesh, double[] nodes, Process process, double[] intercepts)
    {
        (_mesh, _nodes, _process, _intercepts) = (mesh, nodes, process, intercepts);
        (_meshDrift, _logScaleToday) = (mesh.CarryHorizon is { } horizon ? process.Carry(horizon) : 0, LogForward(0));
        _discountToExpiry = process.Discount(mesh.Expiry);
        var spot = Math.Abs(process.Slots[0]);
        _obstacles = process.IsBumped ? Array.ConvertAll(intercepts, intercept => intercept - (Slack * (Math.Abs(intercept) + spot))) : intercepts;
        _atEnd = PaymentAt(mesh.Expiry);
        Generator = new ThreePointGenerator(mesh, nodes, process, _meshDrift);
        _blocks = new Lanes*[(intercepts.Length + LaneMath.Width - 1) / LaneMath.Width];

        // A three-point stencil may read one node past a vector, with no weight.
        _memory = new AlignedBuffer((((Blocks + 2L) * nodes.Length) + 2) * LaneMath.Width);
        _memory.Span.Clear();
        Stage = (Lanes*)_memory.Pointer + 1;
        _spare = Stage + nodes.Length;
        for (var block = 0; block < Blocks; block++)
            _blocks[block] = _spare + ((block + 1L) * nodes.Length);
    }

    public ThreePointGenerator Generator { get; }

    /// <summary>Each holds as many contracts as there are lanes.</summary>
    public int Blocks => _blocks.Length;

    /// <summary>The result of a step's first stage, and scratch between steps.</summary>
    private Lanes* Stage { get; }

    /// <summary>
    /// Given the times of a step's two stages, and the first one's share of the step. That stage is an implicit Euler step, and its obstacle
    /// gets the same error. The exact one would lower the order beside the boundary, as any moving boundary value does.
    /// </summary>
    public void BeginStep(double stage, double end, double share)
    {
        var (atStart, exact) = (_atEnd, PaymentAt(stage));
        _atEnd = PaymentAt(end);
        _atStage = (AsByEuler(atStart.Growth, exact.Growth, _atEnd.Growth), AsByEuler(atStart.Slope, exact.Slope, _atEnd.Slope));

        double AsByEuler(double first, double middle, double last) => middle + (share / (1 - share) * ((share * (last - first)) - (middle - first)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ObstacleProblem FirstStage(int block) => new(_blocks[block], _blocks[block], 0, Obstacles(block) * _atStage.Growth, _atStage.Slope, Stage);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ObstacleProblem SecondStage(int block, double blend) => new(_blocks[block], Stage, blend, Obstacles(block) * _atEnd.Growth, _atEnd.Slope, _spare);

    /// <summary>The second stage's result becomes a block's values.</summary>
    public void EndStep(int block)
    {
        var old = _blocks[block];
        _blocks[block] = _spare;
        _spare = old;
    }

    /// <summary>What exercise at a time, after a dividend, would add to a block's values. The result holds until the next call or step.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public Lanes* Gains(int block, double time, double dividend)
    {
        var (growth, slope) = PaymentAt(time);
        var intercepts = Intercepts(block) * growth;
        Lanes* values = _blocks[block], gains = Stage;
        var (drop, floor) = (new Dividend(time, dividend / Scale(time)), _mesh.Floor ?? double.NegativeInfinity);
        for (var j = 0; j < _nodes.Length; j++)
            gains[j] = intercepts + LaneMath.All(slope * (dividend > 0 ? Math.Max(drop.After(_nodes[j]), floor) : _nodes[j])) - values[j];
        return gains;
    }

    /// <summary>
    /// At expiry and before a dividend exercise leaves a kink, which is averaged over each cell. The unbumped model's gains say where it is.
    /// That makes a bump its tangent, for where the gains are nearly flat even a tiny one would move the kink far.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    public void Exercise(int block, Lanes* gains, Lanes* unbumped)
    {
        var values = _blocks[block];
        for (int j = 0, last = _nodes.Length - 1; j <= last; j++)
        {
            var (before, after) = j == 0 || j == last ? (j, j) : (j - 1, j + 1);
            var acrossCell = (unbumped[after] - unbumped[before]) * 0.5;
            var holdsKink = Vector512.LessThan(Vector512.Abs(unbumped[j]) * 2, Vector512.Abs(acrossCell));
            var gain = gains[j] & Vector512.GreaterThan(unbumped[j], Lanes.Zero);
            if (holdsKink.ExtractMostSignificantBits() != 0)
            {
                // The share of the cell that is exercised, times the gain at the middle of that share.
                var share = LaneMath.All(0.5) + (unbumped[j] / Vector512.Abs(acrossCell));
                var toMiddle = Vector512.CopySign((Lanes.One - share) * 0.5, acrossCell);
                gain = Vector512.ConditionalSelect(holdsKink, share * (gains[j] + (toMiddle * (gains[after] - gains[before]) * 0.5)), gain);
            }

            values[j] += gain;
        }
    }

    public void PayDividend(EventDate date, DividendLandings landings)
    {
        landings.Find(new Dividend(date.Time, date.Dividend / Scale(date.Time)));
        for (var block = 0; block < Blocks; block++)
        {
            landings.Read(_blocks[block], _spare);
            EndStep(block);
        }
    }

    /// <summary>Once the sweep has reached today: by how much a contract's price exceeds the obstacle, at so many nodes from a first one.</summary>
    public void ReadTimeValues(int contract, int first, Span<double> timeValues)
    {
        var (growth, slope) = PaymentAt(0);
        var values = (double*)(_blocks[contract / LaneMath.Width] + first) + (contract % LaneMath.Width);
        for (var k = 0; k < timeValues.Length; k++)
            timeValues[k] = (values[k * LaneMath.Width] - ((_obstacles[contract] * growth) + (slope * _nodes[first + k]))) / growth;
    }

    public void Dispose()
    {
        Generator.Dispose();
        _memory.Dispose();
    }

    private Lanes Intercepts(int block) => LaneMath.Load(_intercepts, block * LaneMath.Width);

    private Lanes Obstacles(int block) => LaneMath.Load(_obstacles, block * LaneMath.Width);

    private double LogForward(double time) => _process.Carry(time) * (time - _process.Today);

    /// <summary>The spot at a node over the node.</summary>
    private double Scale(double time) => _mesh.IsScaleFree ? Math.Exp(LogForward(time) - _logScaleToday - (_meshDrift * time)) : 1;

    /// <summary>The factors of an intercept and of a node in what exercise pays.</summary>
    private (double Growth, double Slope) PaymentAt(double time)
    {
        var growth = _process.Discount(time) / _discountToExpiry;
        return (growth, _mesh.Sign * growth * Scale(time));
    }
}
