using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Meshes;

/// <summary>The nodes of one or two states. The last axis runs fastest.</summary>
internal sealed class Grid
{
    public const int PointBuffer = 3 * ((2 * PointRadius) + 2);

    private const int PointRadius = 4;

    /// <summary>A polynomial swings wildly if its nodes crowd on one side, so those this many times closer are left out.</summary>
    private const double MostGapRatio = 30;

    public Grid(Axis[] axes)
    {
        Axes = axes;
        Stencils = Array.ConvertAll(axes, axis => new Stencils(axis));
        Columns = axes.Length > 1 ? axes[1].Count : 1;
        Size = axes[0].Count * Columns;
    }

    public Axis[] Axes { get; }

    public Stencils[] Stencils { get; }

    /// <summary>The nodes that share a first state.</summary>
    public int Columns { get; }

    public int Size { get; }

    public int Bandwidth => BandwidthOf(Columns);

    public static int BandwidthOf(int columns) => Meshes.Stencils.Radius * (columns > 1 ? columns + 1 : 1);

    /// <summary>A node's index along one axis.</summary>
    public int IndexAlong(int axis, int node) => axis == 0 ? node / Columns : node % Columns;

    /// <summary>The spacing along an axis at each node, with room after them for a SIMD load.</summary>
    public double[] GapsAtNodes(int axis)
    {
        var gaps = new double[Size + LaneMath.Width];
        for (var line = 0; line < Axes[0].Count; line++)
        {
            if (axis == 0)
                gaps.AsSpan(line * Columns, Columns).Fill(Stencils[0].Gaps[line]);
            else
                Stencils[1].Gaps.CopyTo(gaps, line * Columns);
        }

        return gaps;
    }

    /// <summary>Adds the weights that read off a value at a point, or one of its derivatives by one state.</summary>
    public void AddPoint(ReadOnlySpan<double> point, double factor, Span<double> weights, int state = 0, int derivative = 0)
    {
        var lines = PointWeights(Axes[0], point[0], state == 0 ? derivative : 0, stackalloc double[PointBuffer], out var firstLine);
        var firstColumn = 0;
        var columns = Axes.Length > 1
            ? PointWeights(Axes[1], point[1], state == 1 ? derivative : 0, stackalloc double[PointBuffer], out firstColumn)
            : [1];
        for (var i = 0; i < lines.Length; i++)
        {
            for (var j = 0; j < columns.Length; j++)
                weights[((firstLine + i) * Columns) + firstColumn + j] += factor * lines[i] * columns[j];
        }
    }

    /// <summary>The same along one axis, on the nodes from <paramref name="first"/>. The buffer is <see cref="PointBuffer"/> long.</summary>
    /// <remarks>They are centred on the nearest node. Centred on the point's cell, they do not jump as the point moves.</remarks>
    public static ReadOnlySpan<double> PointWeights(Axis axis, double x, int derivative, Span<double> buffer, out int first, bool centresOnCell = false)
    {
        var (nodes, index) = (axis.Nodes, axis.IndexOf(x));
        var nearest = Math.Clamp((int)Math.Round(index), 0, axis.Count - 1);
        var (low, high) = !centresOnCell ? (nearest, nearest) : index < nearest ? (nearest - 1, nearest) : (nearest, nearest + 1);
        (first, var last) = (Math.Max(low - PointRadius, 0), Math.Min(high + PointRadius, axis.Count - 1));
        while (first < nearest - 1 && last > nearest && Gap(nearest) > MostGapRatio * Gap(first))
            first++;
        while (last > nearest + 1 && first < nearest && Gap(nearest - 1) > MostGapRatio * Gap(last - 1))
            last--;
        var count = last + 1 - first;
        Lagrange.Derivatives(nodes.AsSpan(first, count), x, buffer, buffer[count..], buffer[(2 * count)..]);
        return buffer.Slice(derivative * count, count);

        double Gap(int cell) => nodes[cell + 1] - nodes[cell];
    }
}
