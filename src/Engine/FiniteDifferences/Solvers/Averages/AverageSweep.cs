using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;

namespace AeWeak.Engine.FiniteDifferences.Solvers.Averages;

/// <summary>
/// A backward sweep from an average's last fixing, with one vector for each node of the average and its fixings as the
/// event. It carries the put, which is bounded, and a call adds the average's mean.
/// </summary>
internal sealed class AverageSweep : IGridEvent, IDisposable
{
    /// <summary>The vectors that follow the put's: the mean excess, the truncation cost and the undefined probability.</summary>
    public const int Extras = 3;

    private readonly Grid _grid;
    private readonly Process _process;
    private readonly AverageLayout _layout;
    private readonly AverageAxis? _average;
    private readonly Pass _pass;
    private readonly WorkMeter _meter;
    private readonly Sweep _sweep;
    private readonly int _mean;
    private int _fixingsLeft;

    /// <summary>Without an axis of the average the contract is linear.</summary>
    public AverageSweep(ITimeScheme scheme, Grid grid, Process process, AverageLayout layout, AverageAxis? average, Pass pass, WorkMeter meter)
    {
        (_grid, _process, _layout, _average, _pass, _meter) = (grid, process, layout, average, pass, meter);
        (_mean, _fixingsLeft) = (average?.Count ?? 0, pass.Fixings.Length);
        _sweep = new Sweep(scheme, grid, layout.MovingMesh.Of(process), Direction.Backward, _mean + Extras, meter);
    }

    public Schedule Times => Schedule.On(Array.ConvertAll(_pass.Fixings, fixing => fixing.Time));

    /// <summary>What paths that stop on a truncation boundary may have cost. The caller marks the boundaries before the run.</summary>
    public Span<double> TruncationCosts => _sweep[_mean + 1];

    /// <summary>Of ending where the model has no value.</summary>
    public Span<double> UndefinedProbabilities => _sweep[_mean + 2];

    /// <summary>Per node and vector. Two states share a level's weights among its nodes.</summary>
    public static double FixingOperations(int states) => states == 1 ? 300 : 60;

    public void Run()
    {
        _sweep.PrepareAt(_pass.Fixings[^1].Time);
        foreach (var node in _sweep.Undefined ?? [])
            UndefinedProbabilities[node] = 1;
        var dividends = new DividendDrop(_process.Dividends, _grid, _layout.MovingMesh, Direction.Backward, _meter);
        BackwardInduction.Run(_sweep, [.. _pass.Mesh.Legs(_pass.Level)], [this], dividends);
    }

    public void Apply(double time, bool isCumDividend)
    {
        var isLast = _fixingsLeft == _pass.Fixings.Length;
        var gains = _layout.Gains(_grid.Axes[_layout.State], _pass.Fixings, --_fixingsLeft);
        _meter.Spend(FixingOperations(_process.Dimension) * _grid.Size * _sweep.Vectors);
        if (isLast)
            _average?.Pay(_sweep, _grid, _layout.State, gains);
        else
            _average?.Fix(_sweep, _grid, _layout.State, gains);
        var mean = _sweep[_mean];
        for (var node = 0; node < mean.Length; node++)
            mean[node] += gains[_grid.IndexAlong(_layout.State, node)];
    }

    /// <summary>The contract's value at each node.</summary>
    public double[] Values()
    {
        var values = new double[_grid.Size];
        TensorPrimitives.Multiply(_sweep[_mean], _layout.MeanFactor(_average), values);
        if (_average is not null)
            TensorPrimitives.Add(values, _sweep[_average.Middle], values);
        return values;
    }

    /// <summary>The first or second derivative of those values by the excess, read off by some weights.</summary>
    public double ByExcess(double[] weights, int derivative) =>
        (derivative == 1 ? _layout.MeanFactor(_average) * TensorPrimitives.Sum(weights) : 0)
        + (_average?.Differences(derivative).Sum(term => term.Weight * TensorPrimitives.Dot(weights, _sweep[term.Vector])) ?? 0);

    /// <summary>How fast the values change as today passes. It overwrites the truncation costs and the undefined probabilities.</summary>
    public ReadOnlySpan<double> Decay()
    {
        Values().CopyTo(_sweep[_mean + 1]);
        _sweep[_mean + 2].Clear();
        _sweep.AddGenerator(0, _mean + 1, _mean + 2, -1);
        return _sweep[_mean + 2];
    }

    public void Dispose() => _sweep.Dispose();
}
