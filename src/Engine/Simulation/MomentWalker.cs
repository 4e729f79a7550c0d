using System.Runtime.CompilerServices;
using AeWeak.Engine.Composition;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Simulation;

/// <summary>Walks by <see cref="MomentStep"/>.</summary>
internal sealed class MomentWalker(Process process, Fence[] fences) : ProgramWalker(ProgramFor(process, fences), process, fences, process.Dimension, [.. fences.Select(fence => fence.Floor)])
{
    public static StraightLineProgram ProgramFor(Process process, Fence[] fences) => ShapeCache.Get(
        new Key(process.Dynamics, fences.Select((fence, i) => double.IsFinite(fence.Floor) && !fence.Reflects ? 1 << i : 0).Sum()),
        static key => new MomentStep(key.Dynamics, key.Floored).Compile());

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Advance(Step step, Span<Lanes> states, ReadOnlySpan<Lanes> shocks, Span<Lanes> weights)
    {
        Begin(step);
        var fences = Fences;
        for (var vector = 0; vector < Shocks.Vectors; vector++)
        {
            Run(vector, states, shocks);
            for (var i = 0; i < fences.Length; i++)
            {
                ref var state = ref states[(i * Shocks.Vectors) + vector];
                state = fences[i].Land(state, Machine[i]);
            }
        }
    }

    private sealed record Key(Dynamics Dynamics, int Floored);
}
