using System.Numerics.Tensors;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers.Averages;

/// <summary>
/// A backward sweep from an Asian's last fixing, with one vector for each node of the average and each fixing as an event
/// between steps. It carries the put, which is bounded, and a call adds the average's mean.
/// </summary>
internal sealed class AverageSweep : IDisposable
{
    /// <summary>The vectors that follow the put's: the mean excess, the edges' cost and the undefined mass.</summary>
    public const int Extras = 3;

    private readonly Grid _grid;
    private readonly Process _process;
    private readonly AverageLayout _layout;
    private readonly AverageAxis? _average;
    private readonly WorkMeter _meter;
    private readonly Sweep _sweep;
    private readonly int _mean;

    /// <summary>Without an axis of the average the option is linear.</summary>
    public AverageSweep(Grid grid, Process process, AverageLayout layout, AverageAxis? average, WorkMeter meter)
    {
        (_grid, _process, _layout, _average, _meter, _mean) = (grid, process, layout, average, meter, average?.Count ?? 0);
        _sweep = new Sweep(grid, layout.MovingMesh.Of(process), Direction.Backward, _mean + Extras, meter);
    }

    /// <summary>What paths that stop on a cut edge may have cost. The caller marks the edges before the run.</summary>
    public Span<double> EdgeCosts => _sweep[_mean + 1];

    /// <summary>The chance of ending where the model has no value.</summary>
    public Span<double> UndefinedMasses => _sweep[_mean + 2];

    /// <summary>Per node and vector. Two states share a level's weights among its nodes.</summary>
    public static double FixingOperations(int states) => states == 1 ? 300 : 60;

    public void Run(Pass pass)
    {
        var (fixings, end) = (pass.Fixings, pass.Fixings[^1].Time);
        _sweep.Prepare(end * (1 - 1e-9));
        foreach (var node in _sweep.Undefined ?? [])
            UndefinedMasses[node] = 1;

        var dividends = new DividendDrop(_process.Dividends, _grid, _layout.MovingMesh, Direction.Backward, _meter);
        var events = new Stack<double>(fixings.Select(fixing => fixing.Time).Union(_process.DividendTimes.Where(time => time < end)).Order());
        var next = fixings.Length - 1;
        ApplyEvents(end);
        _sweep.Run(pass.Mesh, pass.Level, _ => { }, ApplyEvents);

        // Each event's time ends a step, but for rounding. A fixing at a dividend's time sees the spot after the drop.
        void ApplyEvents(double now)
        {
            while (events.TryPeek(out var time) && time >= now - (1e-12 * end))
            {
                for (; next >= 0 && fixings[next].Time == time; next--)
                    Fix(_layout.Gains(_grid.Axes[_layout.State], fixings, next), isLast: next == fixings.Length - 1);
                dividends.Apply(_sweep, events.Pop());
            }
        }
    }

    /// <summary>The option's value at each node.</summary>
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

    /// <summary>How fast the values change as today passes. It overwrites the edges' costs and the undefined masses.</summary>
    public ReadOnlySpan<double> Decay()
    {
        Values().CopyTo(_sweep[_mean + 1]);
        _sweep[_mean + 2].Clear();
        _sweep.AddRate(0, _mean + 1, _mean + 2, -1);
        return _sweep[_mean + 2];
    }

    public void Dispose() => _sweep.Dispose();

    private void Fix(double[] gains, bool isLast)
    {
        _meter.Spend(FixingOperations(_process.Dimension) * _grid.Size * _sweep.Vectors);
        if (isLast)
            _average?.Pay(_sweep, _grid, _layout.State, gains);
        else
            _average?.Fix(_sweep, _grid, _layout.State, gains);
        var mean = _sweep[_mean];
        for (var node = 0; node < mean.Length; node++)
            mean[node] += gains[_grid.IndexAlong(_layout.State, node)];
    }
}
