using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>Walks by <see cref="MomentStep"/>.</summary>
internal sealed class MomentWalker(Process process, Fence[] fences) : ProgramWalker(ProgramFor(process, fences), process, fences, process.Dimension, givesIncrements: false, [.. fences.Select(fence => fence.Floor)])
{
    public static StraightLineProgram ProgramFor(Process process, Fence[] fences) => ShapeCache.Get(
        new Key(process.Dynamics, fences.Select((fence, i) => double.IsFinite(fence.Floor) && !fence.Reflects ? 1 << i : 0).Sum()),
        static key => new MomentStep(key.Dynamics, key.Floored).Compile());

    private sealed record Key(Dynamics Dynamics, int Floored);
}
