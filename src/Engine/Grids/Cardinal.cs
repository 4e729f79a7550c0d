using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Grids;

/// <summary>
/// Interpolation of degree 7 between evenly spaced nodes. Spreading a node's mass by these weights keeps its first seven
/// moments, so a kink between nodes costs no order.
/// </summary>
internal static class Cardinal
{
    /// <summary>Nodes on each side of a cell.</summary>
    public const int Radius = 4, Width = 2 * Radius;

    private static readonly double[] Offsets = [.. Enumerable.Range(1 - Radius, Width).Select(offset => (double)offset)];
    private static readonly double[] Scales = ScalesOfOffsets();

    /// <summary>For a point so far through cell i, the weights of nodes i − 3 to i + 4.</summary>
    public static void Weights(double fraction, Span<double> weights) => Lagrange.Weights(Offsets, Scales, fraction, weights);

    private static double[] ScalesOfOffsets()
    {
        var scales = new double[Width];
        Lagrange.Scales(Offsets, scales);
        return scales;
    }
}
