using System.Numerics.Tensors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>
/// The drift and covariance at each node, with the boundary conditions applied. On a boundary a state loses its noise and
/// keeps only a drift that points inward, so it sticks to an absorbing boundary and leaves a square-root one.
/// </summary>
internal sealed class NodeCoefficients : IDisposable
{
    /// <summary>Where the drift across a cell is this many times the diffusion, the damping is half on.</summary>
    private const double HalfDamped = 6;

    private readonly Grid _grid;
    private readonly Axis[] _axes;
    private readonly LaneMachine _machine;
    private readonly AlignedBuffer _values;
    private readonly int _stride;

    /// <summary>The axes are the grid's own, or follow them.</summary>
    public NodeCoefficients(Grid grid, Axis[] axes, Process process)
    {
        (_grid, _axes) = (grid, axes);
        var program = ShapeCache.Get(new Key(process.Dynamics), static key => TaylorExpander.CompileValues(key.Dynamics.Coefficients));
        _machine = new LaneMachine(program, process.Slots);
        _stride = grid.Size + LaneMath.Width;
        _values = new AlignedBuffer(((3 * axes.Length) + 1) * _stride);
        _values.Span.Clear();
    }

    /// <summary>The nodes where the model has no value, which hold their probability; null if there are none.</summary>
    public List<int>? Undefined { get; private set; }

    public double Operations => (double)_machine.Operations * _grid.Size / LaneMath.Width;

    public Span<double> Covariance => Part(3 * _axes.Length);

    public Span<double> Drift(int axis) => Part(3 * axis);

    public Span<double> Variance(int axis) => Part((3 * axis) + 1);

    public Span<double> Damping(int axis) => Part((3 * axis) + 2);

    public void Evaluate(double time)
    {
        var (fast, planar) = (_axes[^1], _axes.Length == 2);
        _machine.Set(Symbol.TimeSlot, LaneMath.All(time));
        for (var line = 0; line < _grid.Size / fast.Count; line++)
        {
            _machine.Set(0, LaneMath.All(_axes[0].Nodes[line]));
            for (var offset = 0; offset < fast.Count; offset += LaneMath.Width)
            {
                _machine.Set(_axes.Length - 1, LaneMath.Load(fast.Nodes, offset));
                _machine.Run();

                // Spare lanes spill into the next line, which then overwrites them.
                var node = (line * fast.Count) + offset;
                for (var axis = 0; axis < _axes.Length; axis++)
                {
                    (_machine[axis] / _axes[axis].Scale).CopyTo(Drift(axis)[node..]);
                    (_machine[_axes.Length + (2 * axis)] / (_axes[axis].Scale * _axes[axis].Scale)).CopyTo(Variance(axis)[node..]);
                }

                if (planar)
                    (_machine[3] / (_axes[0].Scale * _axes[1].Scale)).CopyTo(Covariance[node..]);
            }
        }

        for (var axis = 0; axis < _axes.Length; axis++)
        {
            ApplyBoundary(axis, 0, 1, _axes[axis].Layout.Low);
            ApplyBoundary(axis, _axes[axis].Count - 1, -1, _axes[axis].Layout.High);
        }

        FreezeUndefined();
        for (var axis = 0; axis < _axes.Length; axis++)
            Damp(axis);
    }

    /// <summary>Turns a bumped model's coefficients into their derivative. Nodes where it has none are left out.</summary>
    public void Differentiate(NodeCoefficients unmoved, double bump)
    {
        TensorPrimitives.Subtract(_values.Span, unmoved._values.Span, _values.Span);
        TensorPrimitives.Divide(_values.Span, bump, _values.Span);
        foreach (var node in Undefined ?? [])
            Clear(node);
    }

    public void Dispose()
    {
        _machine.Dispose();
        _values.Dispose();
    }

    private Span<double> Part(int index) => _values.Span.Slice(index * _stride, _stride);

    private void ApplyBoundary(int axis, int index, int inward, Boundary? boundary)
    {
        var (step, along) = axis == 0 ? (_grid.Columns, 1) : (1, _grid.Columns);
        var gap = _grid.Stencils[axis].Gaps[index];
        Span<double> drift = Drift(axis), variance = Variance(axis), covariance = Covariance;
        for (int k = 0, node = index * step; k < _grid.Size / _axes[axis].Count; k++, node += along)
        {
            var inside = node + (inward * step);
            var pull = inward * (double.IsInfinity(drift[node]) ? 1e3 * drift[inside] : drift[node]);

            // Noise rougher than a square root would hold the state against a finite drift, so such a boundary also reflects.
            var reflection = boundary is { Exponent: < 0.5 } ? variance[inside] / gap : 0;
            drift[node] = pull > 0 && boundary is not { Absorbs: true } ? inward * (pull + reflection) : 0;
            variance[node] = covariance[node] = 0;

            // The other state's noise may be infinite on a boundary that is only ever approached.
            if (boundary is not null && _axes.Length == 2 && !double.IsFinite(Drift(1 - axis)[node] + Variance(1 - axis)[node]))
                (Drift(1 - axis)[node], Variance(1 - axis)[node]) = (Drift(1 - axis)[inside], Variance(1 - axis)[inside]);
        }
    }

    private void FreezeUndefined()
    {
        Undefined = null;
        Span<double> b0 = Drift(0), b1 = Drift(_axes.Length - 1), a0 = Variance(0), a1 = Variance(_axes.Length - 1), covariance = Covariance;
        for (var node = 0; node < _grid.Size; node++)
        {
            var size = Math.Abs(b0[node]) + Math.Abs(b1[node]) + a0[node] + a1[node] + Math.Abs(covariance[node]);
            if (a0[node] >= 0 && a1[node] >= 0 && size < 1e200)
                continue;
            (Undefined ??= []).Add(node);
            Clear(node);
        }
    }

    private void Clear(int node)
    {
        for (var part = 0; part <= 3 * _axes.Length; part++)
            Part(part)[node] = 0;
    }

    private void Damp(int axis)
    {
        Span<double> drift = Drift(axis), variance = Variance(axis), damping = Damping(axis);
        var gaps = _grid.Stencils[axis].Gaps;
        for (int line = 0, node = 0; node < _grid.Size; line++)
        {
            for (var column = 0; column < _grid.Columns; column++, node++)
            {
                var speed = Math.Abs(drift[node]);
                var ratio = HalfDamped * variance[node] / (2 * speed * gaps[axis == 0 ? line : column]);
                damping[node] = speed > 0 ? speed / (1 + (ratio * ratio)) : 0;
            }
        }
    }

    private sealed record Key(Dynamics Dynamics);
}
