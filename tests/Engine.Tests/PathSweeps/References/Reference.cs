namespace AeWeak.Engine.Tests.PathSweeps.References;

internal enum Measure
{
    Price,
    Delta,
    Gamma,
    Theta,
    Rho,
    Vega,
}

/// <summary>An independent price and its Greeks, in the order of <see cref="Measure"/>. An infinite uncertainty says that nothing is known.</summary>
internal sealed record Reference(double[] Values, double[] Uncertainties)
{
    public static readonly Measure[] Measures = Enum.GetValues<Measure>();

    public double Price => Values[0];

    public (double Value, double Uncertainty) this[Measure measure] => (Values[(int)measure], Uncertainties[(int)measure]);

    public static Reference OfPrice(double price, double uncertainty) =>
        new([price, 0, 0, 0, 0, 0], [uncertainty, .. Enumerable.Repeat(double.PositiveInfinity, 5)]);

    /// <summary>The finer of two results, as uncertain as they differ.</summary>
    public static Reference Between(double[] coarse, double[] fine) => new(fine, [.. coarse.Zip(fine, (a, b) => Math.Abs(a - b))]);

    public static Reference operator -(Reference left, Reference right) =>
        new([.. left.Values.Zip(right.Values, (a, b) => a - b)], [.. left.Uncertainties.Zip(right.Uncertainties, (a, b) => a + b)]);
}
