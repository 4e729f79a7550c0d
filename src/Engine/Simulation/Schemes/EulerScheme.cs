using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation.Schemes;

/// <summary>
/// The Euler–Maruyama step in the states themselves, of weak order 1 (Kloeden and Platen, 1992). Past a floor the coefficients
/// are those on it, which is the full truncation of Lord, Koekkoek and van Dijk (2010).
/// </summary>
internal sealed class EulerScheme(Process process, StateBounds[] bounds)
    : CompiledScheme(ProgramFor(process), process, bounds, VectorFields.Of(process).Motions)
{
    public static StraightLineProgram ProgramFor(Process process) =>
        ShapeCache.Get(new Key(VectorFields.Of(process)), static key => Compile(key.Fields));

    /// <summary>Its outputs are the increments.</summary>
    private static StraightLineProgram Compile(VectorFields fields)
    {
        var (builder, dynamics) = (new ProgramBuilder(), fields.Shape.Dynamics);
        var expander = new TaylorExpander(builder, 0, inTime: false);
        var length = builder.Input(dynamics.SlotCount);
        Value[] increments = [.. fields.Mixing(builder).Select(row => builder.Sum([.. row.Select((share, l) =>
            ProgramBuilder.Product(builder.Multiply(share, builder.SquareRoot(length)), builder.Input(ShockInput(dynamics, l))))]))];
        return builder.Compile([.. fields.Drift().Zip(fields.Loadings(), (drift, loadings) => builder.Sum(
        [
            ProgramBuilder.Product(expander.Expand(drift).ConstantTerm, length),
            .. loadings.Select((loading, k) => ProgramBuilder.Product(expander.Expand(loading).ConstantTerm, increments[k])),
        ]))]);
    }

    private sealed record Key(VectorFields Fields);
}
