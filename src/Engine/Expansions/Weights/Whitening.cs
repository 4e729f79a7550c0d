using AeWeak.Engine.Programs;
using static MathNet.Numerics.SpecialFunctions;

namespace AeWeak.Engine.Expansions.Weights;

/// <summary>
/// Writes a step's end point as mean + L z with z standard normal. In η = Lᵀ ξ, the monomial η^α of a moment generating
/// function is the Hermite polynomial He_α(z) of its density.
/// </summary>
internal sealed class Whitening
{
    /// <summary>A singular pivot is raised to this share of its variance, which is about the rounding in it.</summary>
    private const double LeastPivotShare = 1e-14;

    /// <summary>Keeps the reciprocal of a pivot finite where the variance itself is zero.</summary>
    private const double LeastPivot = 1e-280;

    private readonly ProgramBuilder _builder;

    /// <summary>With <paramref name="allowsSingular"/>, a coordinate with no noise of its own gets none, in place of NaN.</summary>
    public Whitening(ProgramBuilder builder, Value[][] covariance, bool allowsSingular = false)
    {
        _builder = builder;
        Factor = new Value[covariance.Length][];
        for (var i = 0; i < covariance.Length; i++)
        {
            var row = Factor[i] = new Value[i + 1];
            for (var j = 0; j <= i; j++)
            {
                var other = Factor[j];
                var explained = Enumerable.Range(0, j).Select(k => ProgramBuilder.Product(-row[k], other[k]));
                var rest = builder.Sum([ProgramBuilder.Product(covariance[i][j], Value.One), .. explained]);
                if (allowsSingular && i == j)
                    rest = builder.Max(rest, builder.Add(LeastPivotShare * covariance[i][i], LeastPivot * Value.One));
                row[j] = i == j ? builder.SquareRoot(rest) : builder.Multiply(rest, builder.Reciprocal(other[j]));
            }
        }
    }

    /// <summary>The lower triangle of the Cholesky factor L, by rows.</summary>
    public Value[][] Factor { get; }

    /// <summary>Substitutes ξ_i = (η_i − Σ L_ji ξ_j) / L_ii from the first coordinate on, one shear at a time.</summary>
    public Polynomial ToHermite(Polynomial polynomial)
    {
        for (var i = 0; i < Factor.Length; i++)
        {
            var scaled = new Polynomial();
            foreach (var (monomial, coefficient) in polynomial)
                scaled[monomial] = _builder.Multiply(coefficient, _builder.Power(Factor[i][i], -monomial[i]));
            polynomial = scaled;
            for (var j = i + 1; j < Factor.Length; j++)
                polynomial = Shear(polynomial, i, j, -Factor[j][i]);
        }

        return polynomial;
    }

    /// <summary>Replaces variable i by itself plus a multiple of variable j.</summary>
    private Polynomial Shear(Polynomial polynomial, int i, int j, Value multiple)
    {
        if (multiple.IsZero)
            return polynomial;
        var sheared = new PolynomialSum(_builder);
        foreach (var (monomial, coefficient) in polynomial)
        {
            for (var k = 0; k <= monomial[i]; k++)
                sheared.Add(monomial.Raised(i, -k).Raised(j, k), coefficient, Binomial(monomial[i], k) * _builder.Power(multiple, k));
        }

        return sheared.Total();
    }
}
