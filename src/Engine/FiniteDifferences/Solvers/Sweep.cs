using System.Runtime.CompilerServices;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>A bumped model, whose derivative of the sweep's first vector is carried in another.</summary>
/// <param name="Vector">Where the derivative is.</param>
/// <param name="Process">The bumped model.</param>
/// <param name="Axes">The grid's, following its ends.</param>
/// <param name="Bump">By how much.</param>
internal sealed record Tangent(int Vector, Process Process, Axis[] Axes, double Bump);

/// <summary>
/// Carries vectors on a grid through time, in either direction. The vectors are a product's to use: one for each point
/// of an auxiliary state, or derivatives of the first. It acts on them at its dates, as an exercise or a knock-out does.
/// </summary>
internal sealed unsafe class Sweep : IDisposable
{
    /// <summary>A solve waits on memory, so each of its multiply-adds takes as long as several in the factoring.</summary>
    private const int SolveCost = 4;

    private readonly Grid _grid;
    private readonly WorkMeter _meter;
    private readonly bool _variesInTime;
    private readonly int _count, _padding, _stride;
    private readonly NodeCoefficients _coefficients;
    private readonly Generator _generator;
    private readonly BandedLu _inverse;
    private readonly (Tangent Tangent, NodeCoefficients Coefficients, Generator Generator)[] _tangents;
    private readonly AlignedBuffer _memory;
    private double _factoredFor = double.NaN;
    private bool _assembled;

    /// <summary>The vectors now, and at the start of the latest step.</summary>
    private double* _current, _previous;

    public Sweep(Grid grid, Process process, Direction direction, int vectors, WorkMeter meter, IReadOnlyList<Tangent>? tangents = null)
    {
        (_grid, _meter, _count) = (grid, meter, vectors);
        _variesInTime = process.Dynamics.DependsOnTime;
        _padding = BandedLu.Padding(grid.Bandwidth);
        _stride = BandedLu.Padding(grid.Size) + _padding;
        _coefficients = new NodeCoefficients(grid, grid.Axes, process);
        _generator = new Generator(grid, direction);
        _inverse = new BandedLu(grid.Size, grid.Bandwidth);
        _tangents = [.. (tangents ?? []).Select(tangent => (tangent, new NodeCoefficients(grid, tangent.Axes, tangent.Process), new Generator(grid, direction)))];
        _memory = new AlignedBuffer(_padding + ((2L + Sdirk4.Stages) * vectors * _stride));
        _memory.Span.Clear();
        _current = _memory.Pointer + _padding;
        _previous = _current + SetLength;
    }

    /// <summary>The nodes where the model had no value at the latest time.</summary>
    public List<int>? Undefined => _coefficients.Undefined;

    public int Vectors => _count;

    private long SetLength => (long)_count * _stride;

    public Span<double> this[int vector] => new(_current + ((long)vector * _stride), _grid.Size);

    /// <summary>What a sweep of so many steps and factorings costs, in multiply-adds and in bytes.</summary>
    public static (double Operations, double Bytes) Cost(double size, int columns, int factorings, int steps, int vectors)
    {
        var entries = BandedLu.Entries(size, Grid.BandwidthOf(columns));
        var diagonals = columns > 1 ? Stencils.Width * Stencils.Width : Stencils.Width;
        return (
            (factorings * (BandedLu.FactorOperations(size, Grid.BandwidthOf(columns)) + (20 * size * diagonals * vectors))) + (steps * Sdirk4.Stages * entries * (SolveCost + (2 * (vectors - 1)))),
            sizeof(double) * (entries + (size * vectors * (diagonals + 14))));
    }

    /// <summary>Whether a node on a wall held its mass at the latest time, where no drift led away from it.</summary>
    public bool Holds(int axis, int node) => _coefficients.Drift(axis)[node] == 0;

    /// <summary>The deviation along an axis at a node over a time, in cells.</summary>
    public double Spread(int axis, int node, double time) => Math.Sqrt(_coefficients.Variance(axis)[node] * time) / _grid.Stencils[axis].Gaps[_grid.IndexAlong(axis, node)];

    public List<int>? UndefinedIn(int tangent) => _tangents[tangent].Coefficients.Undefined;

    /// <summary>Evaluates the coefficients at a time, so that <see cref="Undefined"/> is known before the first step.</summary>
    public void Prepare(double time) => Assemble(time);

    /// <summary>Adds a multiple of the generator at a time, applied to one vector, to another.</summary>
    public void AddRate(double time, int source, int target, double factor)
    {
        Assemble(time);
        _generator.Matrix.FindZeros();
        _generator.Matrix.AddProduct(factor, _current + ((long)source * _stride), _current + ((long)target * _stride));
    }

    /// <summary>
    /// Calls <paramref name="onDate"/> with each date's index when the vectors stand there. A change to them lasts only
    /// if the date is one of the mesh's stops. <paramref name="afterStep"/> gets each stop's very time, once.
    /// </summary>
    public void Run(TimeMesh mesh, int level, Action<int> onDate, Action<double>? afterStep = null)
    {
        var next = 0;
        foreach (var leg in mesh.Legs(level))
        {
            var length = leg.Length;
            for (var step = 0; step < leg.Steps; step++)
            {
                var start = leg.From + (step * length);
                Advance(start, length);
                afterStep?.Invoke(step == leg.Steps - 1 ? leg.To : start + length);
                for (; next < mesh.Dates.Length && (mesh.Dates[next] - leg.To) / length <= 0; next++)
                {
                    var share = (mesh.Dates[next] - start) / length;
                    if (share > 1 && step < leg.Steps - 1)
                        break;
                    if (mesh.Dates[next] == leg.To)
                        onDate(next);
                    else
                        VisitInsideStep(share, next, onDate);
                }
            }
        }
    }

    public void Dispose()
    {
        foreach (var (_, coefficients, generator) in _tangents)
        {
            coefficients.Dispose();
            generator.Dispose();
        }

        _coefficients.Dispose();
        _generator.Dispose();
        _inverse.Dispose();
        _memory.Dispose();
    }

    private double* Increment(int stage) => _memory.Pointer + _padding + ((2 + stage) * SetLength);

    private void VisitInsideStep(double share, int date, Action<int> onDate)
    {
        using var inside = new AlignedBuffer(SetLength);
        var atEnd = _current;
        Combine(Sdirk4.FactorsAt(share), _current = inside.Pointer, inside.Pointer);
        onDate(date);
        _current = atEnd;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(double time, double length)
    {
        var start = _current;
        _current = _previous;
        _previous = start;
        var factor = Sdirk4.Diagonal * Math.Abs(length);
        _meter.Spend(Cost(_grid.Size, _grid.Columns, 0, 1, _count).Operations);
        for (var stage = 0; stage < Sdirk4.Stages; stage++)
        {
            Assemble(time + (Sdirk4.Times[stage] * length));

            // Steps that differ only by rounding share their factors.
            if (_variesInTime || !(Math.Abs(factor - _factoredFor) <= 1e-10 * factor))
            {
                _meter.Spend(BandedLu.FactorOperations(_grid.Size, _grid.Bandwidth));
                _inverse.Factor(_generator.Matrix, _factoredFor = factor);
            }

            var increment = Increment(stage);
            Combine(Sdirk4.Factors[stage], _current, increment);
            _inverse.Solve(_current, _tangents.Length > 0 ? 1 : _count, _stride);
            if (_tangents.Length > 0)
            {
                foreach (var (tangent, _, derivative) in _tangents)
                    derivative.Matrix.AddProduct(factor, _current, _current + ((long)tangent.Vector * _stride));
                _inverse.Solve(_current + _stride, _count - 1, _stride);
            }

            for (long i = 0, end = SetLength; i < end; i += LaneMath.Width)
                *(Lanes*)(increment + i) = *(Lanes*)(_current + i) - *(Lanes*)(increment + i);
        }
    }

    /// <summary>Writes the step's start plus multiples of the increments to two places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Combine(double[] factors, double* target, double* copy)
    {
        var increments = Increment(0);
        for (long i = 0, length = SetLength; i < length; i += LaneMath.Width)
        {
            var sum = *(Lanes*)(_previous + i);
            for (var stage = 0; stage < factors.Length; stage++)
                sum = LaneMath.Fma(*(Lanes*)(increments + (stage * length) + i), LaneMath.All(factors[stage]), sum);
            *(Lanes*)(target + i) = *(Lanes*)(copy + i) = sum;
        }
    }

    private void Assemble(double time)
    {
        var all = !_assembled || _variesInTime;
        _assembled = true;
        if (all)
        {
            _meter.Spend(_coefficients.Operations + (2 * _generator.Operations));
            _coefficients.Evaluate(time);
            _generator.Assemble(_coefficients);
        }

        foreach (var (tangent, coefficients, generator) in _tangents)
        {
            if (!all && !tangent.Process.Dynamics.DependsOnTime)
                continue;
            _meter.Spend(coefficients.Operations + (2 * generator.Operations));
            coefficients.Evaluate(time);
            coefficients.Differentiate(_coefficients, tangent.Bump);
            generator.Assemble(coefficients);
            generator.Matrix.FindZeros();
        }
    }
}
