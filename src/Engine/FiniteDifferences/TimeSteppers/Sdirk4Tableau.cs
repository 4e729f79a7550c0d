using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.FiniteDifferences.TimeSteppers;

/// <summary>
/// The Butcher tableau of SDIRK4: the five-stage, L-stable, singly diagonally implicit Runge–Kutta scheme of
/// order 4 in Hairer and Wanner, Solving Ordinary Differential Equations II, table IV.6.5. Every stage has the same
/// matrix, and a point mass or a kink is damped at once.
/// </summary>
internal static class Sdirk4Tableau
{
    public const int Stages = 5;
    public const double Diagonal = 0.25;

    private static readonly double[][] Tableau =
    [
        [Diagonal],
        [1 / 2.0, Diagonal],
        [17 / 50.0, -1 / 25.0, Diagonal],
        [371 / 1360.0, -137 / 2720.0, 15 / 544.0, Diagonal],
        [25 / 24.0, -49 / 48.0, 125 / 16.0, -85 / 12.0, Diagonal],
    ];

    private static readonly Matrix<double> Conditions = InverseConditions();

    /// <summary>The factors of the earlier stages' increments in each stage's right-hand side.</summary>
    public static double[][] Factors { get; } = [.. Tableau.Select(row => row[..^1].Select(entry => entry / Diagonal).ToArray())];

    /// <summary>When each stage falls, as a share of the step. The last stays clear of a jump at the step's end.</summary>
    public static double[] Times { get; } = [.. Tableau.Select(row => Math.Min(row.Sum(), 1 - 1e-9))];

    /// <summary>The factors of the increments for a time inside the step. They keep order 4 if the coefficients are constant.</summary>
    public static double[] FactorsAt(double share)
    {
        var series = Vector<double>.Build.Dense([1, share, share * share / 2, Math.Pow(share, 3) / 6, Math.Pow(share, 4) / 24]);
        return [.. (Conditions * series).Select(weight => weight / Diagonal)];
    }

    /// <summary>The rows bᵀAᵏ1: k = −1 makes the stiffest waves vanish, and k = 0 to 3 match the exponential's series.</summary>
    private static Matrix<double> InverseConditions()
    {
        var tableau = Matrix<double>.Build.Dense(Stages, Stages, (i, j) => j <= i ? Tableau[i][j] : 0);
        var first = tableau.Solve(Vector<double>.Build.Dense(Stages, 1));
        return Matrix<double>.Build.DenseOfRowVectors(Enumerable.Range(0, Stages).Select(k => tableau.Power(k) * first)).Inverse();
    }
}
