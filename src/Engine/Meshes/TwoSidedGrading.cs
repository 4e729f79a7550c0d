namespace AeWeak.Engine.Meshes;

/// <summary>
/// Steps that start short and end short. A barrier's jump sets off waves that are stiff along both axes, and ADI damps only those that
/// its step resolves, so the last steps before today must be short too. Steps are equal in a position from 0 to 1.
/// </summary>
internal static class TwoSidedGrading
{
    /// <summary>Empirical. At 2 the steps in the middle are too long.</summary>
    private const double Power = 1.5;

    /// <summary>The share of the time that has passed.</summary>
    public static double ShareAt(double position) => 1 - Math.Pow(1 - Math.Pow(position, Power), Power);

    public static double PositionOf(double share) => Math.Pow(1 - Math.Pow(1 - share, 1 / Power), 1 / Power);
}
