using System.Runtime.CompilerServices;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;
using static AeWeak.Engine.Numerics.Quads;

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
    private (double Time, double[] Payments) _latest = (double.NaN, []);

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
    private unsafe Obstacle ObstacleOfStep(double from, double to)
    {
        var (grid, later, payments) = (_sweep.Grid, _latest.Time == from ? _latest.Payments : PaymentsAt(from), PaymentsAt(to));
        _latest = (to, payments);
        var nodes = grid.Axes[_state].Nodes;
        var perDrift = (from - to) * (payments[^1] - payments[0]) / (nodes[^1] - nodes[0]);
        Vector256<double> side = All(_side), far = All(-_side * Far);
        fixed (double* values = _sweep[0], drift = _sweep.Drift(_state), obstacle = _obstacle.Values[0], now = payments, then = later)
        {
            for (nint line = 0, columns = grid.Columns, lines = grid.Axes[0].Count; line < lines; line++)
            {
                // The last four nodes of a line may overlap those before them. A line of one node keeps the first lane.
                for (nint column = 0; column < columns; column += Width)
                {
                    var first = Math.Max(Math.Min(column, columns - Width), 0);
                    var node = (line * columns) + first;
                    var payment = _state == 0 ? All(now[line]) : At(now + first);
                    var laterPayment = _state == 0 ? All(then[line]) : At(then + first);
                    var loss = side * (payment - laterPayment - (At(drift + node) * perDrift));
                    var excess = Vector256.MaxNative((side * (laterPayment - At(values + node))) - loss, Vector256<double>.Zero);
                    var bound = Vector256.ConditionalSelect(Vector256.GreaterThan(loss, Vector256<double>.Zero), payment - (side * excess), far);
                    if (columns < Width)
                        obstacle[node] = bound[0];
                    else
                        bound.Store(obstacle + node);
                }
            }
        }

        if (_sweep.Tangents.Length == 0)
            return _obstacle;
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
        var (nodes, (offset, scale)) = (_sweep.Grid.Axes[_state].Nodes, _movingMesh.MapAt(_state, time));
        var payments = new double[nodes.Length];
        for (var i = 0; i < nodes.Length; i++)
            payments[i] = growth * _pay.At(offset + (scale * nodes[i]));
        return payments;
    }
}
