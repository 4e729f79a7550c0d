using System.Runtime.CompilerServices;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>A choice that may be made at any moment, as an obstacle in each step of a sweep. Values are in the expiry's money.</summary>
internal sealed class ContinuousChoice : IGridEvent, IDisposable
{
    /// <summary>Where waiting loses nothing the obstacle is this far off, and no value meets it.</summary>
    private const double Far = 1e100;

    private readonly EndingEvent _beforeDividends;
    private readonly Affine _pay;
    private readonly Process _process;
    private readonly MovingMesh _movingMesh;
    private readonly Sweep _sweep;
    private readonly Obstacle _obstacle;
    private readonly int _state, _side;
    private readonly double _expiry;

    public ContinuousChoice(Event choice, double expiry, Process process, MovingMesh movingMesh, Sweep sweep)
    {
        (_expiry, _process, _movingMesh, _sweep, Times) = (expiry, process, movingMesh, sweep, choice.Times);
        (_pay, _state, _side) = (EndingEvent.PaymentOf(choice)!.Value, process.UnderlyingState, choice.Choice == Side.Issuer ? -1 : 1);
        _beforeDividends = new EndingEvent(choice, expiry, process, movingMesh, sweep);
        _obstacle = new Obstacle(new GridVectors(sweep.Grid, sweep.Vectors), IsCeiling: _side < 0, IsMetAtLowEnd: _side * _pay.Slope < 0);
        sweep.PrepareAt(expiry);
        sweep.ObstacleOfStep = ObstacleOfStep;
    }

    public Schedule Times { get; }

    /// <summary>The steps hold every choice but the last one before a dividend, which leaves a kink.</summary>
    public void Apply(double time, bool isCumDividend)
    {
        if (isCumDividend)
            _beforeDividends.Apply(time, isCumDividend);
    }

    public void Dispose() => _obstacle.Values.Dispose();

    /// <summary>
    /// Exercise adds value no faster than the payment loses it by waiting (Lewy and Stampacchia, 1969). A value that has overshot the
    /// payment beside a smoothed kink is raised only at that rate, since clipping it would cost the kernel its order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Obstacle ObstacleOfStep(double from, double to)
    {
        var (grid, later, payments) = (_sweep.Grid, PaymentsAt(from), PaymentsAt(to));
        var nodes = grid.Axes[_state].Nodes;
        var perDrift = (from - to) * (payments[^1] - payments[0]) / (nodes[^1] - nodes[0]);
        ReadOnlySpan<double> values = _sweep[0], drift = _sweep.Drift(_state);
        var obstacle = _obstacle.Values[0];
        for (int line = 0, node = 0, columns = grid.Columns; node < values.Length; line++)
        {
            for (var column = 0; column < columns; column++, node++)
            {
                var level = _state == 0 ? line : column;
                var loss = _side * (payments[level] - later[level] - (perDrift * drift[node]));
                var excess = (_side * (later[level] - values[node])) - loss;
                obstacle[node] = loss > 0 ? payments[level] - (excess > 0 ? _side * excess : 0) : -_side * Far;
            }
        }

        var growth = DiscountFactor.To(_process, to) / DiscountFactor.To(_process, _expiry);
        foreach (var tangent in _sweep.Tangents.Where(tangent => tangent.Factor.ParameterIndex < 0))
        {
            var derivatives = _obstacle.Values[tangent.Vector];
            for (var node = 0; node < derivatives.Length; node++)
                derivatives[node] = growth.LogBy(tangent.Factor) * payments[grid.IndexAlong(_state, node)];
        }

        return _obstacle;
    }

    private double[] PaymentsAt(double time)
    {
        var growth = _process.Discount(time) / _process.Discount(_expiry);
        return Array.ConvertAll(_movingMesh.At(_sweep.Grid.Axes, time)[_state].Nodes, level => growth * _pay.At(level));
    }
}
