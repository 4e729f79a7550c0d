using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Simulation.RandomNumbers;

/// <summary>
/// The branches of a cubature tree. At degree 3 each motion goes up or down. At degree 5 it takes a point of the
/// three-point Gauss rule, and with several motions a last sign picks the order in which they act.
/// </summary>
/// <param name="Degree">3 or 5.</param>
/// <param name="Motions">The model's.</param>
internal readonly record struct CubatureTree(int Degree, int Motions)
{
    public bool HasCoin => Degree == 5 && Motions > 1;

    /// <summary>The numbers that one step takes.</summary>
    public int Choices => Motions + (HasCoin ? 1 : 0);

    public double Branches => Math.Pow(Degree == 5 ? 3 : 2, Motions) * (HasCoin ? 2 : 1);

    public bool IsThreeWay(int choice) => Degree == 5 && choice < Motions;
}

/// <summary>Every leaf of the tree: a path's number, digit by digit, is its branch at each step.</summary>
internal sealed class WholeTreeShocks(CubatureTree tree, int steps) : Shocks
{
    private readonly AlignedBuffer _numbers = new(steps * tree.Choices * Paths);

    public override void Begin(int replicate, long block, Span<Lanes> weights)
    {
        var numbers = _numbers.Lanes;
        for (var vector = 0; vector < Vectors; vector++)
        {
            var rest = ((Lanes.Indices + LaneMath.All((block * Paths) + (vector * LaneMath.Width))) * Tally.Replicates) + LaneMath.All(replicate);
            for (var digit = 0; digit < steps * tree.Choices; digit++)
            {
                var radix = tree.IsThreeWay(digit % tree.Choices) ? 3 : 2;
                var next = Vector512.Floor(rest / radix);
                var centred = rest - (next * radix) - LaneMath.All((radix - 1) / 2.0);
                numbers[(digit * Vectors) + vector] = centred * (radix == 3 ? Math.Sqrt(3) : 2);

                // The rule's weights 1/6, 2/3 and 1/6, over the equal ones that a mean of the leaves gives.
                if (radix == 3)
                    weights[vector] *= LaneMath.All(2) - (Vector512.Abs(centred) * 1.5);
                rest = next;
            }
        }
    }

    public override ReadOnlySpan<Lanes> Of(int step) => _numbers.Lanes.Slice(step * tree.Choices * Vectors, tree.Choices * Vectors);

    public override void Dispose() => _numbers.Dispose();
}

/// <summary>Branches drawn with their own weights, by rounding normal numbers at the quantiles of those weights.</summary>
internal sealed class SampledTreeShocks(CubatureTree tree, Shocks normals) : Shocks
{
    private static readonly double OuterSixth = MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, 5 / 6.0);

    private readonly Lanes[] _numbers = new Lanes[tree.Choices * Vectors];

    public override void Begin(int replicate, long block, Span<Lanes> weights) => normals.Begin(replicate, block, weights);

    public override ReadOnlySpan<Lanes> Of(int step)
    {
        var z = normals.Of(step);
        for (var i = 0; i < z.Length; i++)
        {
            var isOuter = Vector512.GreaterThan(Vector512.Abs(z[i]), LaneMath.All(OuterSixth));
            var size = tree.IsThreeWay(i / Vectors) ? LaneMath.All(Math.Sqrt(3)) & isOuter : Lanes.One;
            _numbers[i] = Vector512.CopySign(size, z[i]);
        }

        return _numbers;
    }

    public override void Dispose() => normals.Dispose();
}
