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

/// <summary>Each path's own payoffs, times its weight.</summary>
internal sealed class SampledPayoffs : IBlockPayoffs
{
    private const int Vectors = Shocks.Vectors;

    private readonly Contract[] _contracts;
    private readonly Process _process;
    private readonly PathMesh _mesh;
    private readonly DiscretizationScheme _scheme;
    private readonly PathDriver _driver;
    private readonly LaneMachine _payoffs;
    private readonly AlignedBuffer _states;

    public SampledPayoffs(Strip strip, Batch batch, PathMesh mesh, DiscretizationScheme scheme)
    {
        (_contracts, _process, _mesh, _scheme) = (strip.Contracts, strip.ProcessFor(batch.Scheme), mesh, scheme);
        _driver = new PathDriver(strip, _process, _scheme);
        _payoffs = new LaneMachine(strip.Payoffs, _process.Slots);
        _payoffs.Set(Symbol.TimeSlot, LaneMath.All(strip.Expiry));
        _states = new AlignedBuffer(_process.Dimension * Shocks.Paths);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Shocks shocks, Span<Lanes> weights, ReadOnlySpan<Lanes> counts, Span<Lanes> sums, CancellationToken cancellation)
    {
        var states = _states.Lanes;
        for (var i = 0; i < _process.Dimension; i++)
            states.Slice(i * Vectors, Vectors).Fill(LaneMath.All(_process.Slots[i]));
        _scheme.Restart();
        _driver.Run(_mesh, shocks, states, weights, cancellation);
        for (var vector = 0; vector < Vectors; vector++)
            Pay(vector, weights[vector], counts[vector], states, sums);
    }

    public void Dispose()
    {
        _driver.Dispose();
        _payoffs.Dispose();
        _states.Dispose();
    }

    /// <summary>A path whose payoff has no value pays nothing, and is counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Pay(int vector, Lanes weight, Lanes counts, ReadOnlySpan<Lanes> states, Span<Lanes> sums)
    {
        for (var i = 0; i < _process.Dimension; i++)
        {
            var coordinate = _scheme.Final(i, states[(i * Vectors) + vector]);
            _payoffs.Set(i, _process.IsLogarithm(i) ? LaneMath.Exp(coordinate) : coordinate);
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
