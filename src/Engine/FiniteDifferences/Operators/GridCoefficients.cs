using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>A model bumped by one risk factor. The solution's derivative by that factor solves the tangent equation on the same mesh.</summary>
/// <param name="Factor">What is bumped.</param>
/// <param name="Process">The bumped model.</param>
/// <param name="Axes">The grid's, following the ends of the bumped model's range.</param>
/// <param name="Bump">By how much.</param>
internal sealed record Tangent(RiskFactor Factor, Process Process, Axis[] Axes, double Bump)
{
    public int Vector => VectorOf(Factor);

    /// <summary>The first vector is the solution, and its derivatives follow in the factors' order.</summary>
    public static int VectorOf(RiskFactor factor) => 1 + factor.Index;
}

/// <summary>The model's coefficients at a grid's nodes, and their derivatives by each tangent's factor, at one time after another.</summary>
internal sealed class GridCoefficients(Grid grid, Process process, Tangent[] tangents, WorkMeter meter) : IDisposable
{
    private readonly double[] _knots = [.. (process.Curves?.Knots ?? []).Distinct().Order()];
    private bool _isEvaluated;

    public Grid Grid => grid;

    public Tangent[] Tangents => tangents;

    public bool VariesInTime { get; } = process.Dynamics.DependsOnTime;

    public NodeCoefficients OfModel { get; } = new(grid, grid.Axes, process);

    public NodeCoefficients[] Derivatives { get; } = Array.ConvertAll(tangents, tangent => new NodeCoefficients(grid, tangent.Axes, tangent.Process));

    /// <summary>Whether the model has had no value at some node, at any time so far.</summary>
    public bool WasUndefined { get; private set; }

    public bool DerivativeVariesInTime(int tangent) => VariesInTime || tangents[tangent].Process.Dynamics.DependsOnTime;

    public void Evaluate(double time) => Evaluate(new StepSpan(time), mayKeepDamping: false);

    /// <summary>At a step's middle, but with the mean of the curves over the step.</summary>
    public void EvaluateOver(double from, double to) => Evaluate(new StepSpan(from, to, _knots), mayKeepDamping: tangents.Length == 0);

    public void Dispose()
    {
        OfModel.Dispose();
        Array.ForEach(Derivatives, derivative => derivative.Dispose());
    }

    /// <summary>Those that are constant are evaluated only once.</summary>
    private void Evaluate(StepSpan span, bool mayKeepDamping)
    {
        if (!_isEvaluated || VariesInTime)
        {
            meter.Spend(OfModel.Operations);
            OfModel.Evaluate(span, mayKeepDamping);
            WasUndefined |= OfModel.Undefined is not null;
        }

        for (var i = 0; i < tangents.Length; i++)
        {
            if (_isEvaluated && !DerivativeVariesInTime(i))
                continue;
            meter.Spend(Derivatives[i].Operations);
            Derivatives[i].Evaluate(span, mayKeepDamping: false);
            Derivatives[i].Differentiate(OfModel, tangents[i].Bump);
        }

        _isEvaluated = true;
    }
}
