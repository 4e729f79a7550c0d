using AeWeak.Engine.Expressions;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>The <see cref="GroupTerms"/> that bear on one factor.</summary>
/// <param name="Drift">Its group's part of the drift of X.</param>
/// <param name="Variance">Its group's part of the variance of X.</param>
/// <param name="OwnDrift">The factor's drift.</param>
/// <param name="Covariance">Of X and the factor.</param>
/// <param name="OwnVariance">The factor's variance.</param>
internal sealed record FactorTerms(Expr Drift, Expr Variance, Expr OwnDrift, Expr Covariance, Expr OwnVariance)
{
    public Expr[] All => [Drift, Variance, OwnDrift, Covariance, OwnVariance];

    public FactorTerms Map(Func<Expr, Expr> map) => new(map(Drift), map(Variance), map(OwnDrift), map(Covariance), map(OwnVariance));

    public StraightLineProgram Compile() => TaylorExpander.CompileValues(All);
}

/// <summary>The values of <see cref="FactorTerms"/> at one level of the factor.</summary>
internal readonly record struct FactorCoefficients(double Drift, double Variance, double OwnDrift, double Covariance, double OwnVariance)
{
    public bool IsFinite => double.IsFinite(Drift + Variance + OwnDrift + Covariance + OwnVariance);

    /// <summary>Runs compiled terms at some levels of a state.</summary>
    public static FactorCoefficients[] At(StraightLineProgram terms, double[] slots, int state, ReadOnlySpan<double> levels)
    {
        var values = new FactorCoefficients[levels.Length];
        using var machine = new LaneMachine(terms, slots);
        for (var first = 0; first < levels.Length; first += LaneMath.Width)
        {
            machine.Set(state, LaneMath.Load(levels, first));
            machine.Run();
            for (var lane = 0; lane < Math.Min(LaneMath.Width, levels.Length - first); lane++)
                values[first + lane] = new(machine[0][lane], machine[1][lane], machine[2][lane], machine[3][lane], machine[4][lane]);
        }

        return values;
    }
}
