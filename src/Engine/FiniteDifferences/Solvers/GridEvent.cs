using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// Applies a product's event to the values of a backward sweep, and to their derivatives. Each node takes the event's
/// value for the share of its cardinal function that lies where the event happens, so a boundary between nodes costs no
/// order. Values are in the expiry's money.
/// </summary>
internal sealed class GridEvent
{
    /// <summary>Cardinal shares overshoot. The noise between two events must spread over so many cells, or repeated events blow that up.</summary>
    private const double LeastSpread = 0.5;

    private readonly PathOption _option;
    private readonly Process _process;
    private readonly Grid _grid;
    private readonly MovingMesh _movingMesh;
    private readonly Sweep _sweep;
    private readonly Tangent[] _tangents;
    private readonly int _state;
    private readonly double[] _payments, _triggers, _shares;
    private double _latest;

    public GridEvent(PathOption option, Process process, Grid grid, MovingMesh movingMesh, Sweep sweep, Tangent[] tangents)
    {
        (_option, _process, _grid, _movingMesh, _sweep, _tangents, _latest) = (option, process, grid, movingMesh, sweep, tangents, option.Expiry);
        _state = process.UnderlyingState;
        var count = grid.Axes[_state].Count;
        (_payments, _triggers, _shares) = (new double[count], new double[count], new double[count]);
    }

    /// <summary>An event today is left to the caller, who can decide it exactly. One that may happen at any time meets its boundary smoothly.</summary>
    public void Apply(double time)
    {
        if (time > 1e-12 * _option.Expiry)
            Apply(time, _option.EventTimes is null ? null : _latest - time);
        _latest = time;
    }

    /// <summary>The last chance before a dividend, which leaves a kink.</summary>
    public void ApplyBeforeJump(double time) => Apply(time, _option.Expiry);

    /// <summary>Without a time for the noise to spread over, boundaries stay on the nodes.</summary>
    private void Apply(double time, double? spreadTime)
    {
        var levels = _movingMesh.At(_grid.Axes, time)[_state].Nodes;
        var growth = _process.Discount(time) / _process.Discount(_option.Expiry);
        for (var j = 0; j < levels.Length; j++)
            _payments[j] = growth * _option.OnEvent(levels[j]);

        var (byRate, byTime) = (_option.Expiry - time, _process.ZeroRate(time) - _process.ZeroRate(_option.Expiry));
        var (stride, lineStride) = _state == 0 ? (_grid.Columns, 1) : (1, _grid.Columns);
        for (var line = 0; line < _grid.Size / levels.Length; line++)
        {
            var values = _sweep[0][(line * lineStride)..];
            for (var j = 0; j < levels.Length; j++)
            {
                _triggers[j] = _option.Trigger(levels[j], _payments[j] - values[j * stride]);
                _shares[j] = _triggers[j] >= 0 ? 1 : 0;
            }

            if (spreadTime is { } span)
                ShareBoundaries(line * lineStride, stride, span);
            Blend(values, stride, 1);
            foreach (var tangent in _tangents)
                Blend(_sweep[tangent.Vector][(line * lineStride)..], stride, (tangent.Vector - 1) switch { RiskFactors.Rate => byRate, RiskFactors.Time => byTime, _ => 0 });
        }
    }

    private void Blend(Span<double> values, int stride, double paymentFactor)
    {
        for (var j = 0; j < _shares.Length; j++)
            values[j * stride] += _shares[j] * ((paymentFactor * _payments[j]) - values[j * stride]);
    }

    private void ShareBoundaries(int firstNode, int stride, double spreadTime)
    {
        // A boundary stays on the nodes beside an edge, or beside another that rounding has made.
        for (var cell = SmoothingKernel.Radius; cell + SmoothingKernel.Radius + 1 < _shares.Length; cell++)
        {
            var first = cell + 1 - SmoothingKernel.Radius;
            var happensBelow = _triggers[cell] >= 0;
            if (happensBelow == _triggers[cell + 1] >= 0 || !IsOnlyBoundary(first, happensBelow))
                continue;
            var root = Root(Vector512.Create(_triggers, first));
            var below = _sweep.Spread(_state, firstNode + (cell * stride), spreadTime) >= LeastSpread
                ? SmoothingKernel.Shares(root).Below
                : Vector512.Clamp(LaneMath.All(root + SmoothingKernel.Radius - 0.5) - Lanes.Indices, Lanes.Zero, Lanes.One);
            (happensBelow ? below : Lanes.One - below).CopyTo(_shares, first);
        }
    }

    private bool IsOnlyBoundary(int first, bool happensBelow)
    {
        for (var k = 0; k < SmoothingKernel.Width; k++)
        {
            if (_triggers[first + k] >= 0 != (happensBelow == k < SmoothingKernel.Radius))
                return false;
        }

        return true;
    }

    /// <summary>Of the interpolant in the middle cell, by false position.</summary>
    private static double Root(Lanes triggers)
    {
        var (low, high, atLow, atHigh) = (0.0, 1.0, triggers[SmoothingKernel.Radius - 1], triggers[SmoothingKernel.Radius]);
        var root = 0.5;
        for (var round = 0; round < 8; round++)
        {
            root = low + ((high - low) * atLow / (atLow - atHigh));
            var value = Vector512.Dot(triggers, SmoothingKernel.Shares(root).At);
            if (value >= 0 == atLow >= 0)
                (low, atLow) = (root, value);
            else
                (high, atHigh) = (root, value);
        }

        return root;
    }
}
