using AeWeak.Engine.Grids;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Sensitivities;

namespace AeWeak.Engine.Ladder;

/// <summary>
/// Applies a product's event to the values of a backward sweep, and to their derivatives. Each node takes the event's
/// value for the share of its cardinal function that lies where the event happens, so a boundary between nodes costs no
/// order. Values are in the expiry's money.
/// </summary>
internal sealed class GridEvent(PathOption option, Grid grid, int state, Sweep sweep, Tangent[] tangents)
{
    /// <summary>Cardinal shares overshoot. The noise between two events must spread over so many cells, or repeated events blow that up.</summary>
    private const double LeastSpread = 0.5;

    private readonly double[] _payments = new double[grid.Axes[state].Count], _triggers = new double[grid.Axes[state].Count], _shares = new double[grid.Axes[state].Count];
    private double _timeLeft;

    public void Apply(double[] levels, double timeLeft, double rate)
    {
        var (growth, sinceLast) = (Math.Exp(rate * timeLeft), timeLeft - _timeLeft);
        _timeLeft = timeLeft;
        for (var j = 0; j < levels.Length; j++)
            _payments[j] = growth * option.OnEvent(levels[j]);

        var (stride, lineStride) = state == 0 ? (grid.Columns, 1) : (1, grid.Columns);
        for (var line = 0; line < grid.Size / levels.Length; line++)
        {
            var values = sweep[0][(line * lineStride)..];
            for (var j = 0; j < levels.Length; j++)
                _triggers[j] = option.Trigger(levels[j], _payments[j] - values[j * stride]);
            FindShares(line * lineStride, stride, sinceLast);
            Blend(values, stride, 1);
            foreach (var tangent in tangents)
                Blend(sweep[tangent.Vector][(line * lineStride)..], stride, tangent.Vector - 1 == Moves.Rate ? timeLeft : 0);
        }
    }

    private void Blend(Span<double> values, int stride, double paymentFactor)
    {
        for (var j = 0; j < _shares.Length; j++)
            values[j * stride] += _shares[j] * ((paymentFactor * _payments[j]) - values[j * stride]);
    }

    private void FindShares(int firstNode, int stride, double sinceLast)
    {
        for (var j = 0; j < _shares.Length; j++)
            _shares[j] = _triggers[j] >= 0 ? 1 : 0;

        // A boundary stays on the nodes beside an edge, beside another that rounding has made, or if it is met smoothly at all times.
        for (var cell = Cardinal.Radius; option.EventTimes is not null && cell + Cardinal.Radius + 1 < _shares.Length; cell++)
        {
            var first = cell + 1 - Cardinal.Radius;
            var happensBelow = _triggers[cell] >= 0;
            if (happensBelow == _triggers[cell + 1] >= 0 || !IsOnlyBoundary(first, happensBelow))
                continue;
            var root = Root(Vector512.Create(_triggers, first));
            var below = sweep.Spread(state, firstNode + (cell * stride), sinceLast) >= LeastSpread
                ? Cardinal.Shares(root).Below
                : Vector512.Clamp(LaneMath.All(root + Cardinal.Radius - 0.5) - Lanes.Indices, Lanes.Zero, Lanes.One);
            (happensBelow ? below : Lanes.One - below).CopyTo(_shares, first);
        }
    }

    private bool IsOnlyBoundary(int first, bool happensBelow)
    {
        for (var k = 0; k < Cardinal.Width; k++)
        {
            if (_triggers[first + k] >= 0 != (happensBelow == k < Cardinal.Radius))
                return false;
        }

        return true;
    }

    /// <summary>Of the interpolant in the middle cell, by false position.</summary>
    private static double Root(Lanes triggers)
    {
        var (low, high, atLow, atHigh) = (0.0, 1.0, triggers[Cardinal.Radius - 1], triggers[Cardinal.Radius]);
        var root = 0.5;
        for (var round = 0; round < 8; round++)
        {
            root = low + ((high - low) * atLow / (atLow - atHigh));
            var value = Vector512.Dot(triggers, Cardinal.Shares(root).At);
            if (value >= 0 == atLow >= 0)
                (low, atLow) = (root, value);
            else
                (high, atHigh) = (root, value);
        }

        return root;
    }
}
