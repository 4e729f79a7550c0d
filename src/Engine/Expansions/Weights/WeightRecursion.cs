using AeWeak.Engine.Expressions;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Expansions.Weights;

/// <summary>
/// The source term of the recursion for the polynomials P_j(t, ξ) that correct the Gaussian proxy's moment generating
/// function. Kolmogorov's equation gives
/// ∂P_j/∂t = Σ [ξ·b_α + ½ ξᵀ a_α ξ] Ŷ^α P_(j − order of the term), with Ŷ = mean + covariance ξ + ∂/∂ξ,
/// where b_α and a_α are Taylor coefficients. The drift scalings differ only in Ŷ and in how orders are counted.
/// </summary>
/// <param name="builder">Where the arithmetic goes.</param>
/// <param name="multipliers">For each state, the polynomial mean + covariance ξ of Ŷ.</param>
internal sealed class WeightRecursion(ProgramBuilder builder, Polynomial[] multipliers)
{
    private readonly List<(int Order, Monomial Taylor, Monomial Xi, Value Coefficient)> _generator = [];
    private readonly Dictionary<(int, Monomial), Polynomial> _applied = [];

    /// <summary>P_0, and those that the caller has since added.</summary>
    public List<Polynomial> Series { get; } = [Polynomial.Of(Value.One)];

    /// <summary>
    /// If only one coordinate's marginal is wanted, up to an order. Each order differentiates at most once, so a term with a higher degree in
    /// the other coordinates than the orders that are left never reaches it, and is dropped.
    /// </summary>
    public (int Coordinate, int Order)? Marginal { get; init; }

    /// <summary>Terms of order 0 and below belong to the proxy.</summary>
    public void AddTerms(Polynomial[] drift, Polynomial[][] covariance, int driftScaling)
    {
        for (var i = 0; i < drift.Length; i++)
        {
            Add(drift[i], Monomial.Of(i), 1, driftScaling - 1);
            for (var j = i; j < drift.Length; j++)
                Add(covariance[i][j], Monomial.Of(i).Raised(j), i == j ? 0.5 : 1, 0);
        }

        void Add(Polynomial series, Monomial xi, double factor, int extraOrder)
        {
            foreach (var (taylor, coefficient) in series)
            {
                // Time is a coordinate with drift 1, so a power of it has the order of the drift.
                var order = taylor.WithoutTime().Degree + (driftScaling * taylor[Symbol.TimeSlot]) + extraOrder;
                if (order > 0)
                    _generator.Add((order, taylor, xi, factor * coefficient));
            }
        }
    }

    /// <summary>The source of the next polynomial, from all of <see cref="Series"/>.</summary>
    public PolynomialSum NextSource()
    {
        var source = new PolynomialSum(builder);
        foreach (var (order, taylor, xi, coefficient) in _generator.Where(term => term.Order <= Series.Count))
        {
            var shift = xi.Raised(Symbol.TimeSlot, taylor[Symbol.TimeSlot]);
            if (Matters(shift, Series.Count))
                source.Add(Mattering(Apply(taylor.WithoutTime(), Series.Count - order), shift, Series.Count), coefficient, shift);
        }

        return source;
    }

    private bool Matters(Monomial monomial, int order) =>
        Marginal is not var (coordinate, last) || monomial.WithoutTime().Degree - monomial[coordinate] <= last - order;

    /// <summary>The terms that matter at an order once they are multiplied by a monomial.</summary>
    private Polynomial Mattering(Polynomial polynomial, Monomial shift, int order)
    {
        if (Marginal is null)
            return polynomial;
        var kept = new Polynomial();
        foreach (var (monomial, coefficient) in polynomial.Where(term => Matters(term.Key * shift, order)))
            kept[monomial] = coefficient;
        return kept;
    }

    /// <summary>Ŷ^α P_j. The Ŷ_i commute, so each power builds on a lower one.</summary>
    private Polynomial Apply(Monomial exponents, int j)
    {
        if (exponents == default)
            return Series[j];
        if (_applied.TryGetValue((j, exponents), out var known))
            return known;

        var state = Enumerable.Range(0, multipliers.Length).First(i => exponents[i] > 0);
        var operand = Apply(exponents.Raised(state, -1), j);
        var result = new PolynomialSum(builder);
        foreach (var (shift, factor) in multipliers[state])
            result.Add(Mattering(operand, shift, j + exponents.Degree), factor, shift);
        foreach (var (monomial, coefficient) in operand.Where(term => term.Key[state] > 0))
            result.Add(monomial.Raised(state, -1), coefficient, monomial[state] * Value.One);
        return _applied[(j, exponents)] = result.Total();
    }
}
