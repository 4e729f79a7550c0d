using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>
/// A model whose underlying is X or exp X, where X is linear in states that no coefficient reads, and its drift and variance are
/// sums over independent factors of one state each. Then E exp(λX) is a product over the factors.
/// </summary>
internal sealed class Separation
{
    private Separation(Expr coordinate, bool isExponential, int dimension)
    {
        (Coordinate, IsExponential) = (coordinate, isExponential);
        Weights = [.. Enumerable.Range(0, dimension).Select(state => coordinate.Derivative(Symbol.State(state)))];
    }

    /// <summary>X.</summary>
    public Expr Coordinate { get; }

    public bool IsExponential { get; }

    /// <summary>The derivative of X by each coordinate.</summary>
    public Expr[] Weights { get; }

    public Factor[] Factors { get; private set; } = [];

    /// <summary>The part of X's drift and variance that reads no factor.</summary>
    public (Expr Drift, Expr Variance) Constant { get; private set; }

    /// <summary>Of dynamics in the paper's coordinates; null if they have no such form, or no factor.</summary>
    public static Separation? Of(Dynamics dynamics) => ShapeCache.Get(new Key(dynamics), static key => new Found(Find(key.Dynamics))).Separation;

    /// <summary>
    /// Sorts the coefficients of some dynamics, or their derivatives, by factor. The last entry reads no factor. Null if a term reads
    /// two factors or another state, or if two factors are correlated.
    /// </summary>
    /// <param name="dynamics">In the same coordinates.</param>
    /// <param name="states">The factors.</param>
    /// <param name="ignored">Variables that count as constants.</param>
    public FactorTerms[]? Split(Dynamics dynamics, int[] states, int ignored = 0)
    {
        var (drift, variance) = OfCoordinate(dynamics);
        var (drifts, variances) = (Summands(drift, ignored).ToArray(), Summands(variance, ignored).ToArray());
        int[] masks = [.. states.Select(state => 1 << state), 0];
        if (!drifts.Concat(variances).All(term => masks.Contains(term.Variables & ~ignored))
            || states.Any(i => states.Any(j => i != j && !dynamics.Covariance[i][j].IsZero)))
        {
            return null;
        }

        FactorTerms[] terms = [.. states.Select(OfFactor), new(Reading(drifts, 0), Reading(variances, 0), 0, 0, 0)];
        return terms.Zip(masks).All(pair => pair.First.All.All(formula => (formula.Variables & ~ignored & ~pair.Second) == 0)) ? terms : null;

        Expr Reading(Expr[] summands, int mask) => Algebra.Add(summands.Where(term => (term.Variables & ~ignored) == mask));

        FactorTerms OfFactor(int state) => new(
            Reading(drifts, 1 << state),
            Reading(variances, 1 << state),
            dynamics.Drift[state],
            Weighted(dynamics.Covariance[state]),
            dynamics.Covariance[state][state]);
    }

    private static Separation? Find(Dynamics dynamics)
    {
        var isExponential = dynamics.Underlying.PolynomialDegree() != 1;
        var coordinate = isExponential ? Logarithm(dynamics.Underlying) : dynamics.Underlying;
        if (coordinate?.PolynomialDegree() != 1 || coordinate.DependsOn(Symbol.Time))
            return null;

        var separation = new Separation(coordinate, isExponential, dynamics.Dimension);
        var (drift, variance) = separation.OfCoordinate(dynamics);
        var read = drift.Variables | variance.Variables;
        int[] states = [.. Enumerable.Range(0, dynamics.Dimension).Where(state => (read >> state & 1) != 0)];
        if (states.Length == 0 || (read & coordinate.Variables) != 0 || separation.Split(dynamics, states) is not { } terms
            || !terms.All(own => own.All.All(formula => formula.IsTame())))
        {
            return null;
        }

        separation.Factors = [.. states.Select((state, i) => new Factor(dynamics, state, terms[i]))];
        separation.Constant = (terms[^1].Drift, terms[^1].Variance);
        return separation;
    }

    /// <summary>Of a product of exponentials and constants; null for any other form.</summary>
    private static Expr? Logarithm(Expr formula)
    {
        switch (formula)
        {
            case { Variables: 0 } or Call { Function: Function.Exp }:
                return Algebra.Apply(Function.Log, formula);
            case Sum { Offset: 0, Terms: [var (coefficient, term)] } when Logarithm(term) is { } inner:
                return inner + Math.Log(coefficient);
            case Product product:
                var logarithms = Array.ConvertAll(product.Factors, factor => Logarithm(factor.Base));
                return Array.Exists(logarithms, inner => inner is null) ? null
                    : Algebra.Add(product.Factors.Zip(logarithms, (factor, inner) => factor.Exponent * inner!));
            default:
                return null;
        }
    }

    /// <summary>The terms of a formula, with constant multiples of sums multiplied out.</summary>
    private static IEnumerable<Expr> Summands(Expr formula, int ignored)
    {
        if (formula is Sum sum)
            return sum.Terms.SelectMany(term => Summands(term.Term, ignored).Select(part => term.Coefficient * part)).Append(sum.Offset);
        if (formula is Product product
            && product.Factors.Where(factor => (factor.Base.Variables & ~ignored) != 0).ToArray() is [(Sum inner, Constant { Value: 1 })])
        {
            var multiple = product / inner;
            return Summands(inner, ignored).Select(part => multiple * part);
        }

        return [formula];
    }

    private (Expr Drift, Expr Variance) OfCoordinate(Dynamics dynamics) =>
        (Weighted(dynamics.Drift), Weighted(Array.ConvertAll(dynamics.Covariance, Weighted)));

    private Expr Weighted(Expr[] formulas) => Algebra.Add(Weights.Zip(formulas, (weight, formula) => weight.IsZero ? weight : weight * formula));

    private sealed record Key(Dynamics Dynamics);

    private sealed record Found(Separation? Separation) : ISized
    {
        public long Bytes => 200 + (Separation?.Factors.Sum(factor => factor.Program.Bytes + (2 * factor.Pair.Bytes)) ?? 0);
    }
}
