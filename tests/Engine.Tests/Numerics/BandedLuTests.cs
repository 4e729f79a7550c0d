using AeWeak.Engine.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Tests.Numerics;

public class BandedLuTests
{
    /// <summary>Sizes and bandwidths on both sides of a block of eight. Right-hand sides are solved in fours, then singly.</summary>
    public static IEnumerable<object[]> Shapes =>
        from size in new[] { 1, 5, 8, 9, 23, 64, 101 }
        from bandwidth in new[] { 1, 3, 8, 9, 30 }
        select new object[] { size, bandwidth };

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_full_band_gives_the_dense_solution(int size, int bandwidth) =>
        AssertSolves(size, [.. Enumerable.Range(-bandwidth, (2 * bandwidth) + 1)], 0.3);

    [Fact]
    public void The_few_diagonals_of_two_states_give_the_dense_solution() => AssertSolves(11 * 13, [-14, -13, -12, -1, 0, 1, 12, 13, 14], 0.3);

    [Fact]
    public void A_band_on_one_side_gives_the_dense_solution()
    {
        AssertSolves(37, [0, 1, 10], 2);
        AssertSolves(37, [-10, -1, 0], 2);
    }

    [Fact]
    public void Factoring_again_forgets_the_last_step_length() => AssertSolves(45, [-9, -2, -1, 0, 1, 2, 9], 50, 1e-3, 0, 1);

    /// <summary>Compares with MathNet's pivoted LU of I − cA, for each c in turn and one to six right-hand sides.</summary>
    private static void AssertSolves(int size, int[] offsets, params double[] factors)
    {
        var (random, bandwidth) = (new Random(size), offsets.Max(Math.Abs));
        var generator = RandomGenerator(size, offsets, random);
        using var banded = ByDiagonals(generator, offsets);
        using var lu = new BandedLu(size, bandwidth);
        foreach (var factor in factors)
        {
            lu.Factor(banded, factor);
            var dense = (Matrix<double>.Build.DenseIdentity(size) - (factor * generator)).LU();
            for (var count = 1; count <= 6; count++)
            {
                var sides = Matrix<double>.Build.Dense(size, count, (_, _) => random.NextDouble() - 0.5);
                Assert.InRange((Solve(lu, bandwidth, sides) - dense.Solve(sides)).FrobeniusNorm(), 0, 1e-12);
            }
        }
    }

    /// <summary>Unsymmetric, with entries of both signs, and dominated by its diagonal so that it needs no pivoting.</summary>
    private static Matrix<double> RandomGenerator(int size, int[] offsets, Random random)
    {
        var matrix = Matrix<double>.Build.Dense(size, size, (row, column) => offsets.Contains(column - row) ? random.NextDouble() - 0.2 : 0);
        matrix.SetDiagonal(-matrix.RowAbsoluteSums());
        return matrix;
    }

    private static unsafe DiagonalMatrix ByDiagonals(Matrix<double> dense, int[] offsets)
    {
        var banded = new DiagonalMatrix(dense.RowCount, offsets);
        foreach (var (diagonal, offset) in offsets.Index())
        {
            for (var row = Math.Max(-offset, 0); row < dense.RowCount - Math.Max(offset, 0); row++)
                banded.Diagonal(diagonal)[row] = dense[row, row + offset];
        }

        return banded;
    }

    private static unsafe Matrix<double> Solve(BandedLu lu, int bandwidth, Matrix<double> sides)
    {
        var (size, count, padding) = (sides.RowCount, sides.ColumnCount, BandedLu.Padding(bandwidth));
        var stride = padding + ((size + LaneMath.Width - 1) / LaneMath.Width * LaneMath.Width);
        using var memory = new AlignedBuffer((count * stride) + padding);
        memory.Span.Clear();
        for (var side = 0; side < count; side++)
            sides.Column(side).ToArray().CopyTo(memory.Span[(padding + (side * stride))..]);

        lu.Solve(memory.Pointer + padding, count, stride);

        // The next solve reads the padding, so it must still be zero.
        var solved = memory.Span.ToArray();
        Assert.All(solved.Where((_, at) => at % stride < padding || at % stride >= padding + size), entry => Assert.Equal(0, entry, 0.0));
        return Matrix<double>.Build.Dense(size, count, (row, side) => solved[padding + (side * stride) + row]);
    }
}
