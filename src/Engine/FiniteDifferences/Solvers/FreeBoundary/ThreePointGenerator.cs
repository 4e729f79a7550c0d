using System.Runtime.CompilerServices;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>The generator of one state by second-order differences, as each node's weights on its two neighbours. They are never negative.</summary>
internal sealed class ThreePointGenerator : IDisposable
{
    private readonly double[] _nodes, _drifts, _variances;
    private readonly bool _endsOnFloor;
    private readonly CoefficientMachine? _machine;
    private readonly bool _variesInTime;
    private bool _isAssembled;

    /// <summary>A scale-free model has the given drift on its mesh, as a rate.</summary>
    public ThreePointGenerator(ExerciseMesh mesh, double[] nodes, Process process, double meshDrift)
    {
        (_nodes, _endsOnFloor, _drifts, _variances) = (nodes, mesh.Floor is not null, new double[nodes.Length], new double[nodes.Length]);
        (Before, After) = (new double[nodes.Length], new double[nodes.Length]);
        if (!mesh.IsScaleFree)
        {
            (_machine, _variesInTime) = (new CoefficientMachine(process), process.Dynamics.DependsOnTime);
            return;
        }

        var variance = process.Dynamics.Covariance[0][0].Evaluate(process.Slots) / (process.Slots[0] * process.Slots[0]);
        for (var j = 0; j < nodes.Length; j++)
            (_drifts[j], _variances[j]) = (meshDrift * nodes[j], variance * nodes[j] * nodes[j]);
    }

    public double[] Before { get; }

    public double[] After { get; }

    /// <summary>False once the model has had no value at a node.</summary>
    public bool IsDefined { get; private set; } = true;

    /// <summary>Returns whether the weights may have changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Assemble(double time)
    {
        if (_isAssembled && !_variesInTime)
            return false;
        _isAssembled = true;
        Evaluate(time);
        var (x, total) = (_nodes, 0.0);
        for (var j = 1; j < x.Length - 1; j++)
        {
            // Where the drift outruns the noise across a cell, more noise keeps the weights positive. Finer cells need none.
            var (a, b, drift) = (x[j] - x[j - 1], x[j + 1] - x[j], _drifts[j]);
            var variance = Math.Max(_variances[j], Math.Max(drift * b, -drift * a));
            var inverse = 1 / (a * b * (a + b));
            (Before[j], After[j]) = ((variance - (drift * b)) * b * inverse, (variance + (drift * a)) * a * inverse);
            total += _variances[j] >= 0 ? Before[j] + After[j] : double.NaN;
        }

        // An end keeps only a drift that points inward, and a floor absorbs.
        After[0] = _endsOnFloor && x[0] < x[1] ? 0 : Math.Max(_drifts[0] / (x[1] - x[0]), 0);
        Before[^1] = _endsOnFloor && x[0] > x[1] ? 0 : Math.Max(_drifts[^1] / (x[^2] - x[^1]), 0);
        IsDefined &= double.IsFinite(total + After[0] + Before[^1]);
        return true;
    }

    public void Dispose() => _machine?.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Evaluate(double time)
    {
        if (_machine is null)
            return;
        _machine.SetTime(new StepSpan(time));
        _machine.SetLine(_nodes, 0);
        for (var offset = 0; offset < _nodes.Length; offset += LaneMath.Width)
        {
            _machine.Run(LaneMath.Load(_nodes, offset));
            LaneMath.Store(_machine[0], _drifts, offset);
            LaneMath.Store(_machine[1], _variances, offset);
        }
    }
}
