using System.Diagnostics;

namespace AeWeak.Engine.Studies;

/// <summary>A method in words, for a legend or a table.</summary>
/// <param name="Family">Its type and every setting but the steps, without defaults. Methods that differ only in steps share it.</param>
/// <param name="Steps">Null for a method that has none, or chooses its own.</param>
internal sealed record MethodLabel(string Family, int? Steps = null)
{
    public string Name => Steps is null ? Family : $"{Family}, steps {Steps}";

    public static MethodLabel Of(PricingMethod method) => method switch
    {
        Expansion m => new($"expansion, order {m.Order}{Gamma(m.PartitionExponent)}{UnlessOne("drift scaling", m.DriftScaling)}", m.Steps),
        MonteCarlo m => new($"monteCarlo, order {m.Order}{Gamma(m.PartitionExponent)}, paths {m.Paths}{Draws(m)}", m.Steps),
        Euler m => new($"euler, paths {m.Paths}{UnlessOne("seed", m.Seed)}", m.Steps),
        Cubature m => new($"cubature, degree {m.Degree}{Gamma(m.PartitionExponent)}", m.Steps),
        MethodWithTolerance m => new($"{(m is Auto ? "auto" : "adaptive")}{Tolerances(m)}"),
        ClosedForm => new("closedForm"),
        Hagan => new("hagan"),
        _ => throw new UnreachableException(),
    };

    private static string Gamma(double partitionExponent) => UnlessOne("γ", partitionExponent);

    private static string Draws(MonteCarlo method) =>
        UnlessOne("seed", method.Seed) + (method.Sampling == Sampling.Sobol ? "" : ", pseudoRandom");

    private static string Tolerances(MethodWithTolerance method) =>
        IfGiven("tolerance", method.Tolerance) + IfGiven("volatility tolerance", method.VolatilityTolerance);

    private static string UnlessOne<T>(string setting, T value)
        where T : System.Numerics.INumber<T> => value == T.One ? "" : $", {setting} {value}";

    private static string IfGiven(string setting, double? value) => value is null ? "" : $", {setting} {value:g}";
}
