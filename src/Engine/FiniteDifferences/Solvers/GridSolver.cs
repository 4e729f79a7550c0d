using AeWeak.Engine.FiniteDifferences.TimeSteppers;
using AeWeak.Engine.Meshes;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>A way to value some options on a grid, at any resolution. Levels are those of each axis, and then of time.</summary>
internal abstract class GridSolver(PricingRequest request, TimeMesh mesh, GridDomain domain)
{
    private readonly bool _variesInTime = domain.MovingMesh.Of(request.Process).Dynamics.DependsOnTime;

    public TimeMesh Mesh => mesh;

    public MovingMesh MovingMesh => domain.MovingMesh;

    /// <summary>The underlying's state, if it is one.</summary>
    public int? State { get; } = (request.Process.Dynamics.Underlying as Expressions.Symbol)?.Slot;

    /// <summary>The order at which its error falls with the steps.</summary>
    public virtual double TimeOrder => 4;

    /// <summary>Whether a product with events reads its slope too, so that one change of its value cannot vanish by luck.</summary>
    public virtual bool ChecksSlope => false;

    /// <summary>Set while another reading must follow, so that a backward sweep may leave out the cost of its edges.</summary>
    public bool IsProvisional { get; set; } = true;

    protected PricingRequest Request => request;

    protected GridDomain Domain => domain;

    /// <summary>Per node, of all that is not sweeping.</summary>
    protected abstract double ReadingOperations { get; }

    /// <summary>How many times over it takes the mesh's steps.</summary>
    protected virtual int Sweeps => 1;

    public abstract Reading[] Read(int[] levels);

    /// <summary>For each option its undiscounted value's derivative by each move, and then gamma.</summary>
    public abstract double[][] Derivatives(int[] levels);

    public virtual int Steps(int timeLevel) => mesh.Steps(timeLevel);

    public virtual (double Operations, double Bytes) Cost(int[] levels, int vectors)
    {
        var ((size, columns), steps) = (SizeAt(levels), Sweeps * mesh.Steps(levels[^1]));
        var (operations, bytes) = Sweep.Cost(size, columns, _variesInTime ? steps * Sdirk4.Stages : Sweeps * mesh.Lengths, steps, vectors);
        return (operations + (size * (ReadingOperations + (10 * mesh.Dates.Length * vectors))), bytes);
    }

    /// <summary>The weights that read off a backward sweep's value at today's state, or one of its derivatives by one state.</summary>
    protected double[] WeightsToday(Grid grid, int state = 0, int derivative = 0)
    {
        var weights = new double[grid.Size];
        grid.AddPoint(request.Process.Start, 1, weights, state, derivative);
        return weights;
    }

    protected (double Size, int Columns) SizeAt(int[] levels)
    {
        var columns = levels.Length > 2 ? domain.NodeCount(1, levels[1]) : 1;
        return ((double)domain.NodeCount(0, levels[0]) * columns, columns);
    }
}
