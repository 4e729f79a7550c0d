using AeWeak.Engine.Expressions;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>What a group of factors adds to the coefficients of the underlying's coordinate X, and the factors' own, as formulas.</summary>
/// <param name="Drift">Its part of the drift of X.</param>
/// <param name="Variance">Its part of the variance of X.</param>
/// <param name="OwnDrifts">Each factor's drift.</param>
/// <param name="Covariances">Of X and each factor.</param>
/// <param name="OwnCovariances">Of the factors with one another.</param>
internal sealed record GroupTerms(Expr Drift, Expr Variance, Expr[] OwnDrifts, Expr[] Covariances, Expr[][] OwnCovariances)
{
    public const int DriftIndex = 0, VarianceIndex = 1;

    /// <summary>For a group of one, these are in the order of <see cref="FactorCoefficients"/>.</summary>
    public Expr[] All => [Drift, Variance, .. OwnDrifts.SelectMany((drift, i) => OwnCovariances[i][..(i + 1)].Prepend(Covariances[i]).Prepend(drift))];

    public bool IsZero => Array.TrueForAll(All, formula => formula.IsZero);

    /// <summary>Whether they may change with time other than by jumps. A table has no derivative by time to show it.</summary>
    public bool VariesBetweenJumps =>
        Array.Exists(All, formula => !formula.Derivative(Symbol.Time).IsZero || formula.Parts().Any(part => part is Lookup { Variables: not 0 }));

    /// <summary>Where a factor's drift is in <see cref="All"/>. For the number of factors, it is the length.</summary>
    public static int OwnDriftIndex(int factor) => 2 + (factor * (factor + 5) / 2);

    public static int CovarianceIndex(int factor) => OwnDriftIndex(factor) + 1;

    /// <summary>The other factor must not be a later one.</summary>
    public static int OwnCovarianceIndex(int factor, int other) => OwnDriftIndex(factor) + 2 + other;

    public FactorTerms Of(int factor) => new(Drift, Variance, OwnDrifts[factor], Covariances[factor], OwnCovariances[factor][factor]);

    public GroupTerms Map(Converter<Expr, Expr> map) => new(
        map(Drift),
        map(Variance),
        Array.ConvertAll(OwnDrifts, map),
        Array.ConvertAll(Covariances, map),
        Array.ConvertAll(OwnCovariances, row => Array.ConvertAll(row, map)));

    public StraightLineProgram Compile() => TaylorExpander.CompileValues(All);
}
