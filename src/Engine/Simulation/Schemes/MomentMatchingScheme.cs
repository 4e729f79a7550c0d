using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation.Schemes;

/// <summary>Runs <see cref="MomentMatchingStep"/>, whose own inputs are the floors.</summary>
internal sealed class MomentMatchingScheme(Process process, StateBounds[] bounds)
    : CompiledScheme(ProgramFor(process, bounds), process, bounds, process.Dimension, givesIncrements: false, [.. bounds.Select(bound => bound.Floor)])
{
    public static StraightLineProgram ProgramFor(Process process, StateBounds[] bounds) => ShapeCache.Get(
        new Key(process.Dynamics, bounds.Select((bound, i) => double.IsFinite(bound.Floor) && !bound.Reflects ? 1 << i : 0).Sum()),
        static key => new MomentMatchingStep(key.Dynamics, key.Floored).Compile());

    private sealed record Key(Dynamics Dynamics, int Floored);
}
