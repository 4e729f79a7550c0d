using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Tests.Programs;

public class ShapeCacheTests
{
    [Fact]
    public void New_parameter_values_share_one_program()
    {
        Assert.Same(ProgramOf(0.21, 0.33), ProgramOf(0.47, 0.81));

        static WeightProgram ProgramOf(double sigma, double beta) => WeightProgram.Of(
            new WeightShape(Process.Of(Typed.One("0", "sigma * S^beta", 0, ("sigma", sigma), ("beta", beta)), Market.OfSpot(100)).Dynamics, 4, 1), new WorkMeter(default));
    }

    [Fact]
    public void An_entry_larger_than_the_cache_is_built_anew_each_time()
    {
        var builds = 0;
        for (var i = 0; i < 2; i++)
            ShapeCache.Get(nameof(ShapeCacheTests), _ => new Sized(ShapeCache.Capacity + ++builds));
        Assert.Equal(2, builds);
    }

    private sealed record Sized(long Bytes) : ISized;
}
