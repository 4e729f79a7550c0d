using System.Runtime.CompilerServices;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>
/// The values of Americans on one mesh, one in each SIMD lane, in the expiry's money. A step is the two-stage, L-stable SDIRK
/// scheme of order 2 (Alexander, 1977), and each stage is an obstacle problem.
/// </summary>
internal sealed unsafe class ExerciseSweep : IBackwardSweep, IGridEvent, IDisposable
{
    private static readonly double Diagonal = 1 - Math.Sqrt(0.5);

    private readonly ExerciseMesh _mesh;
    private readonly Process _process;
    private readonly double[] _nodes, _intercepts;
    private readonly ThreePointGenerator _generator;
    private readonly BrennanSchwartz _solver;
    private readonly AlignedBuffer _memory;
    private readonly Lanes* _stage, _next, _mirrored;
    private readonly int _blocks;
    private readonly double _meshDrift, _logScaleToday, _discountToExpiry;
    private BrennanSchwartz? _mirror;
    private double _mirrorFactoredAt = double.NaN;

    /// <summary>Exercise pays an intercept plus the mesh's sign times the spot.</summary>
    public ExerciseSweep(ExerciseMesh mesh, double[] nodes, Process process, double[] intercepts)
    {
        (_mesh, _nodes, _process, _intercepts) = (mesh, nodes, process, intercepts);
        _blocks = (intercepts.Length + LaneMath.Width - 1) / LaneMath.Width;
        (_meshDrift, _logScaleToday) = (mesh.FollowsForward ? 0 : process.Carry(mesh.Expiry), LogForward(0));
        _discountToExpiry = process.Discount(mesh.Expiry);
        _generator = new ThreePointGenerator(mesh, nodes, process, _meshDrift);
        _solver = new BrennanSchwartz(nodes, isReversed: false);
        _memory = new AlignedBuffer((_blocks + 3L) * nodes.Length * LaneMath.Width);
        _memory.Span.Clear();
        _stage = Values(_blocks);
        _next = Values(_blocks + 1);
        _mirrored = Values(_blocks + 2);
        HasOneRegion = new bool[intercepts.Length];
        Array.Fill(HasOneRegion, true);
    }

    public Schedule Times => Schedule.Until(_mesh.Expiry);

    public bool IsDefined => _generator.IsDefined;

    /// <summary>For each contract, whether it was exercised on one interval at most, as the solver needs.</summary>
    public bool[] HasOneRegion { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Step(Leg leg, int step)
    {
        var (from, to) = (leg.TimeAt(step), leg.TimeAt(step + 1));
        var h = Diagonal * (from - to);
        _generator.Assemble((from + to) / 2);
        _solver.Factor(_generator.Before, _generator.After, h);
        var (atStage, atEnd) = (PaymentAt(from - h), PaymentAt(to));
        for (var block = 0; block < _blocks; block++)
        {
            var values = Values(block);
            Solve(block, values, 0, atStage, _stage, h, from);
            Solve(block, _stage, (1 - Diagonal) / Diagonal, atEnd, _next, h, from);
            new Span<Lanes>(_next, _nodes.Length).CopyTo(new Span<Lanes>(values, _nodes.Length));
        }

        return to;
    }

    /// <summary>The steps hold every other exercise. At expiry and before a dividend it leaves a kink, which is averaged over each cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(double time, bool isCumDividend)
    {
        if (!isCumDividend && time < _mesh.Expiry)
            return;
        var (growth, slope) = PaymentAt(time);
        for (var block = 0; block < _blocks; block++)
        {
            var (intercepts, last) = (Intercepts(block) * growth, _nodes.Length - 1);
            Lanes* values = Values(block), gains = _stage;
            for (var j = 0; j <= last; j++)
                gains[j] = intercepts + LaneMath.All(slope * _nodes[j]) - values[j];
            for (var j = 0; j <= last; j++)
            {
                var (gain, acrossCell) = (gains[j], j == 0 || j == last ? Lanes.Zero : Vector512.Abs(gains[j + 1] - gains[j - 1]) * 0.5);
                var inside = gain + (acrossCell * 0.5);
                var holdsKink = Vector512.LessThan(Vector512.Abs(gain) * 2, acrossCell);
                values[j] += Vector512.ConditionalSelect(holdsKink, inside * inside / (acrossCell * 2), Vector512.MaxNative(gain, Lanes.Zero));
            }
        }
    }

    /// <summary>Each node takes the value at its spot less the dividend, from a cubic; past the lowest node, from a line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void PayDividend(EventDate date)
    {
        var (x, last) = (_nodes, _nodes.Length - 1);
        var (lowest, upward) = _mesh.Sign < 0 ? (0, 1) : (last, -1);
        var dividend = new Dividend(date.Time, date.Dividend / Scale(date.Time));
        var (firsts, weights) = (new int[x.Length], new double[4 * x.Length]);
        Span<double> scales = stackalloc double[4];
        for (int k = 0, cell = 0; k <= last; k++)
        {
            var j = lowest + (upward * k);
            var landing = Math.Max(dividend.After(x[j]), _mesh.EndsOnFloor ? x[lowest] : double.MinValue);
            while (cell < last - 1 && x[lowest + (upward * (cell + 1))] < landing)
                cell++;
            firsts[j] = Math.Clamp(upward > 0 ? cell - 1 : last - cell - 2, 0, last - 3);
            var (skipped, count) = landing >= x[lowest] ? (0, 4) : (upward > 0 ? 0 : 2, 2);
            var stencil = x.AsSpan(firsts[j] + skipped, count);
            Lagrange.Scales(stencil, scales);
            Lagrange.Weights(stencil, scales, landing, weights.AsSpan((4 * j) + skipped, count));
        }

        for (var block = 0; block < _blocks; block++)
        {
            var values = Values(block);
            new Span<Lanes>(values, x.Length).CopyTo(new Span<Lanes>(_stage, x.Length));
            for (var j = 0; j <= last; j++)
            {
                var near = _stage + firsts[j];
                values[j] = (near[0] * weights[4 * j]) + (near[1] * weights[(4 * j) + 1]) + (near[2] * weights[(4 * j) + 2]) + (near[3] * weights[(4 * j) + 3]);
            }
        }
    }

    /// <summary>Once the sweep has reached today: by how much a contract's price exceeds exercising, at so many nodes from a first one.</summary>
    public void ReadTimeValues(int contract, int first, Span<double> timeValues)
    {
        var (growth, slope) = PaymentAt(0);
        var values = (double*)(Values(contract / LaneMath.Width) + first) + (contract % LaneMath.Width);
        for (var k = 0; k < timeValues.Length; k++)
            timeValues[k] = (values[k * LaneMath.Width] - ((_intercepts[contract] * growth) + (slope * _nodes[first + k]))) / growth;
    }

    public void Dispose()
    {
        _generator.Dispose();
        _solver.Dispose();
        _mirror?.Dispose();
        _memory.Dispose();
    }

    private Lanes* Values(int block) => (Lanes*)_memory.Pointer + ((long)block * _nodes.Length);

    private Lanes Intercepts(int block) => LaneMath.Load(_intercepts, block * LaneMath.Width);

    private double LogForward(double time) => _process.Carry(time) * (time - _process.Today);

    /// <summary>The spot at a node over the node.</summary>
    private double Scale(double time) => _mesh.IsScaleFree ? Math.Exp(LogForward(time) - _logScaleToday - (_meshDrift * time)) : 1;

    /// <summary>The factors of an intercept and of a node in what exercise pays.</summary>
    private (double Growth, double Slope) PaymentAt(double time) => _process.Discount(time) / _discountToExpiry is var growth
        ? (growth, _mesh.Sign * growth * Scale(time))
        : default;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Solve(int block, Lanes* stage, double blend, (double Growth, double Slope) payment, Lanes* result, double h, double time)
    {
        var intercepts = Intercepts(block) * payment.Growth;
        var (interior, repeated) = _solver.Solve(Values(block), stage, blend, intercepts, payment.Slope, result);
        if (interior == 0)
            return;

        // Each order is exact on its own side of the region, and too low on the other.
        _mirror ??= new BrennanSchwartz(_nodes, isReversed: true);
        if (_mirrorFactoredAt != time)
            _mirror.Factor(_generator.Before, _generator.After, h);
        _mirrorFactoredAt = time;
        _mirror.Solve(Values(block), stage, blend, intercepts, payment.Slope, _mirrored);
        var isInterior = ~Vector512.Equals(Vector512.Create(1UL, 2, 4, 8, 16, 32, 64, 128) & Vector512.Create(interior), Vector512<ulong>.Zero).AsDouble();
        for (var j = 0; j < _nodes.Length; j++)
            result[j] = Vector512.ConditionalSelect(isInterior, Vector512.MaxNative(result[j], _mirrored[j]), result[j]);
        for (int lane = 0, contract = block * LaneMath.Width; lane < LaneMath.Width && contract < HasOneRegion.Length; lane++, contract++)
            HasOneRegion[contract] &= (repeated >> lane & 1) == 0;
    }
}
