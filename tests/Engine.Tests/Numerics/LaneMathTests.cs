using System.Runtime.Intrinsics;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Tests.Numerics;

public class LaneMathTests
{
    [Fact]
    public void The_normal_quantile_inverts_the_distribution()
    {
        for (var x = -8.0; x <= 5; x += 0.03125)
            Assert.Equal(x, LaneMath.NormalQuantile(LaneMath.All(Exact.Phi(x)))[0], 1e-9);
    }

    [Fact]
    public void The_normal_tail_keeps_its_relative_precision()
    {
        for (var x = -8.0; x <= 30; x += 0.03125)
        {
            var lanes = LaneMath.All(x);
            var expected = Exact.Phi(-x);
            Assert.Equal(expected, LaneMath.NormalTail(lanes, LaneMath.NormalDensity(lanes), Vector512<double>.One)[0], 1e-14 * (1 + (x * x / 10)) * expected);
        }
    }
}
