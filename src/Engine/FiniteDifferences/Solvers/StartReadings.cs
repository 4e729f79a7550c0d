using System.Numerics.Tensors;
using AeWeak.Engine.Meshes;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>Reads a backward sweep's vectors at today's states.</summary>
internal static class StartReadings
{
    /// <summary>In cells: about a sixth of an error's wavelength.</summary>
    private const double SlopeCells = 1.5;

    /// <summary>With the slope along one state, whose error peaks where the value's vanishes.</summary>
    public static Reading ReadAt(this Grid grid, double[] start, int state, ReadOnlySpan<double> values)
    {
        var axis = grid.Axes[state];
        var cell = Math.Clamp((int)axis.IndexOf(start[state]), 0, axis.Count - 2);
        return new Reading(grid.ValueAt(start, values))
        {
            Slope = grid.ValueAt(start, values, state, 1),
            SlopeLength = SlopeCells * (axis.Nodes[cell + 1] - axis.Nodes[cell]),
        };
    }

    /// <summary>The value, or its derivative by one state.</summary>
    public static double ValueAt(this Grid grid, double[] start, ReadOnlySpan<double> values, int state = 0, int derivative = 0)
    {
        var (alongLines, alongColumns) = (state == 0 ? derivative : 0, state == 1 ? derivative : 0);
        var lines = Grid.PointWeights(grid.Axes[0], start[0], alongLines, stackalloc double[Grid.PointBuffer], out var firstLine);
        var firstColumn = 0;
        var columns = grid.Axes.Length > 1
            ? Grid.PointWeights(grid.Axes[1], start[1], alongColumns, stackalloc double[Grid.PointBuffer], out firstColumn)
            : [1];
        double sum = 0;
        for (var i = 0; i < lines.Length; i++)
            sum += lines[i] * TensorPrimitives.Dot(columns, values.Slice(((firstLine + i) * grid.Columns) + firstColumn, columns.Length));
        return sum;
    }
}
