using System.Runtime.CompilerServices;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Programs;
using AeWeak.Engine.Simulation.Paths;
using AeWeak.Engine.Simulation.RandomNumbers;
using AeWeak.Engine.Simulation.Schemes;

namespace AeWeak.Engine.Simulation;

/// <summary>Simulates a batch's paths on one thread, 64 at a time, and tallies their payoffs.</summary>
internal sealed class PathRunner : IDisposable
{
    private const int Vectors = Shocks.Vectors;

    private readonly Contract[] _contracts;
    private readonly Process _process;
    private readonly PathMesh _mesh;
    private readonly DiscretizationScheme _scheme;
    private readonly Shocks _shocks;
    private readonly PathDriver _driver;
    private readonly LaneMachine _payoffs;
    private readonly AlignedBuffer _states, _sums;
    private readonly CancellationToken _cancellation;

    private PathRunner(Strip strip, Batch batch, CancellationToken cancellation)
    {
        (_contracts, _cancellation) = (strip.Contracts, cancellation);
        (_process, _mesh) = (strip.ProcessFor(batch.Scheme), strip.MeshOf(batch.Steps));
        _scheme = strip.CreateScheme(batch.Scheme, new WorkMeter(cancellation) { Limit = double.PositiveInfinity });
        _shocks = strip.CreateShocks(batch.Scheme, _mesh, _scheme.Motions);
        _driver = new PathDriver(strip, _process, _scheme);
        _payoffs = new LaneMachine(strip.Payoffs, _process.Slots);
        _payoffs.Set(Symbol.TimeSlot, LaneMath.All(strip.Expiry));
        _states = new AlignedBuffer(_process.Dimension * Shocks.Paths);
        _sums = new AlignedBuffer(2 * Columns * LaneMath.Width);
    }

    private int Columns => Tally.FirstContract + _contracts.Length;

    public static double[] Run(Strip strip, Batch batch, CancellationToken cancellation)
    {
        using var runner = new PathRunner(strip, batch, cancellation);
        return batch.Sum(1, runner.RunChunk);
    }

    public void Dispose()
    {
        _scheme.Dispose();
        _shocks.Dispose();
        _driver.Dispose();
        _payoffs.Dispose();
        _states.Dispose();
        _sums.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] RunChunk(Batch chunk)
    {
        var (tally, columns) = (new double[Tally.Length(_contracts.Length)], Columns);
        Span<Lanes> weights = stackalloc Lanes[Vectors], states = _states.Lanes, sums = _sums.Lanes;
        sums.Clear();
        for (var replicate = 0; replicate < Tally.Replicates; replicate++)
        {
            weights.Fill(Lanes.One);
            for (var i = 0; i < _process.Dimension; i++)
                states.Slice(i * Vectors, Vectors).Fill(LaneMath.All(_process.Slots[i]));
            _scheme.Restart();
            _shocks.Begin(replicate, chunk.From, weights);
            _driver.Run(_mesh, _shocks, states, weights, _cancellation);

            // Paths are dealt to the replicates in turn.
            for (var vector = 0; vector < Vectors; vector++)
            {
                var inReplicate = Lanes.Indices + LaneMath.All((chunk.From * Shocks.Paths) + (vector * LaneMath.Width));
                var numbers = (inReplicate * Tally.Replicates) + LaneMath.All(replicate);
                Pay(vector, weights[vector], Vector512.LessThan(numbers, LaneMath.All(chunk.Paths)), states, sums);
            }

            for (var column = 0; column < columns; column++)
                tally[(replicate * columns) + column] = Vector512.Sum(sums[column]);
            sums[..columns].Clear();
        }

        for (var column = 0; column < columns; column++)
            tally[(Tally.Replicates * columns) + column] = Vector512.Sum(sums[columns + column]);
        return tally;
    }

    /// <summary>A path whose payoff has no value pays nothing, and is counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pay(int vector, Lanes weight, Lanes counts, ReadOnlySpan<Lanes> states, Span<Lanes> sums)
    {
        for (var i = 0; i < _process.Dimension; i++)
        {
            var coordinate = _scheme.Final(i, states[(i * Vectors) + vector]);
            _payoffs.Set(i, _process.IsLogarithm(i) ? Vector512.Exp(coordinate) : coordinate);
        }

        _payoffs.Run();
        var (underlying, typed) = (_payoffs[0], 1);
        var undefined = ~Vector512.IsFinite(underlying);
        var known = Vector512.AndNot(counts, undefined);
        for (var i = 0; i < _contracts.Length; i++)
        {
            if (_contracts[i] is Vanilla vanilla)
            {
                var above = underlying - LaneMath.All(vanilla.Strike);
                var pays = vanilla.Right == Right.Call ? Vector512.GreaterThan(above, Lanes.Zero) : Vector512.LessThanOrEqual(above, Lanes.Zero);
                Add(sums, Tally.FirstContract + i, (vanilla.IsDigital ? weight : weight * above * vanilla.Sign) & pays & known);
                continue;
            }

            var payoff = _contracts[i].IsTerminal ? _payoffs[typed++] : _driver.Payoff(i, vector, underlying);
            undefined |= ~Vector512.IsFinite(payoff);
            Add(sums, Tally.FirstContract + i, weight * payoff & Vector512.IsFinite(payoff) & counts);
        }

        Add(sums, (int)Total.Paths, Lanes.One & counts);
        Add(sums, (int)Total.Weight, weight & counts);
        Add(sums, (int)Total.Underlying, weight * underlying & known);
        Add(sums, (int)Total.AtBound, _scheme.AtBound(vector, weight) & counts);
        Add(sums, (int)Total.Undefined, Lanes.One & undefined & counts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(Span<Lanes> sums, int column, Lanes value)
    {
        sums[column] += value;
        ref var squares = ref sums[(sums.Length / 2) + column];
        squares = LaneMath.Fma(value, value, squares);
    }
}
