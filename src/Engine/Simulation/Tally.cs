using MathNet.Numerics.Statistics;

namespace AeWeak.Engine.Simulation;

/// <summary>What is summed over paths beside each contract's weighted payoff.</summary>
internal enum Total
{
    Paths,
    Weight,
    Underlying,
    AtBound,
    Undefined,
}

/// <summary>
/// Sums over paths: a row for each replicate and a last row of squares, each with the totals and then the contracts.
/// Tallies of different paths add entry by entry.
/// </summary>
internal readonly struct Tally(double[] sums)
{
    /// <summary>Independent scrambles of the Sobol points, whose spread gives the standard error.</summary>
    public const int Replicates = 16;

    public const int FirstContract = (int)Total.Undefined + 1;

    public double[] Sums => sums;

    public double Paths => Sum((int)Total.Paths);

    /// <summary>The effective sample size: the number of equally weighted paths that would be as good.</summary>
    public double EffectivePaths => Math.Pow(Sum((int)Total.Weight), 2) / Squares((int)Total.Weight);

    private int Columns => sums.Length / (Replicates + 1);

    public static int Length(int contracts) => (Replicates + 1) * (FirstContract + contracts);

    public static Tally operator +(Tally left, Tally right)
    {
        var sum = new double[left.Sums.Length];
        System.Numerics.Tensors.TensorPrimitives.Add(left.Sums, right.Sums, sum);
        return new(sum);
    }

    public double Mean(Total total) => Mean((int)total);

    public double Mean(int column) => Sum(column) / Paths;

    public double Mean(int column, int replicate) => sums[(replicate * Columns) + column] / sums[(replicate * Columns) + (int)Total.Paths];

    public double StandardError(int column, Sampling sampling)
    {
        if (sampling != Sampling.Sobol)
            return Math.Sqrt(Math.Max((Squares(column) / Paths) - Math.Pow(Mean(column), 2), 0) / (Paths - 1));
        var self = this;
        var means = Enumerable.Range(0, Replicates).Select(replicate => self.Mean(column, replicate));
        return means.MeanStandardDeviation().StandardDeviation / Math.Sqrt(Replicates);
    }

    private double Squares(int column) => sums[(Replicates * Columns) + column];

    private double Sum(int column)
    {
        double sum = 0;
        for (var replicate = 0; replicate < Replicates; replicate++)
            sum += sums[(replicate * Columns) + column];
        return sum;
    }
}
