using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>
/// A model whose underlying is X or exp X, where X is linear in states that no coefficient reads, and its drift and variance are
/// sums over small independent groups of factors. Then E exp(λX) is a product over the groups.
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

    public FactorGroup[] Groups { get; private set; } = [];

    public bool NeedsSplitting => Array.Exists(Groups, group => group.NeedsSplitting);

    /// <summary>The part of X's drift and variance that reads no factor.</summary>
    public (Expr Drift, Expr Variance) Constant { get; private set; }

    /// <summary>Of dynamics in the paper's coordinates; null if they have no such form, or no factor.</summary>
    public static Separation? Of(Dynamics dynamics) => ShapeCache.Get(new Key(dynamics), static key => new Found(Find(key.Dynamics))).Separation;

    /// <summary>
    /// Sorts the coefficients of some dynamics, or their derivatives, by group. The last entry reads no variable. Null if a term reads
    /// two groups or another variable, or if two groups are correlated.
    /// </summary>
    /// <param name="dynamics">In the same coordinates.</param>
    /// <param name="groups">The variables of each. A term of time alone goes to the first that has it.</param>
    /// <param name="ignored">Variables that count as constants.</param>
    public GroupTerms[]? Split(Dynamics dynamics, int[] groups, int ignored = 0)
    {
        var (drift, variance) = OfCoordinate(dynamics);
        var (drifts, variances) = (Summands(drift, ignored).ToLookup(GroupOf), Summands(variance, ignored).ToLookup(GroupOf));
        var all = FactorGroup.StatesIn(groups.Aggregate((union, group) => union | group));
        if (drifts.Contains(-1) || variances.Contains(-1)
            || all.Any(i => all.Any(j => GroupOf(Symbol.State(i)) != GroupOf(Symbol.State(j)) && !dynamics.Covariance[i][j].IsZero)))
        {
            return null;
        }

        int[] allowed = [.. groups, 0];
        GroupTerms[] terms = [.. allowed.Select((variables, index) => TermsOf(FactorGroup.StatesIn(variables), index))];
        return terms.Zip(allowed).All(pair => pair.First.All.All(formula => ReadsOnly(formula, pair.Second))) ? terms : null;

        bool ReadsOnly(Expr formula, int variables) => (formula.Variables & ~ignored & ~variables) == 0;

        int GroupOf(Expr term) => ReadsOnly(term, 0) ? groups.Length : Array.FindIndex(groups, variables => ReadsOnly(term, variables));

        GroupTerms TermsOf(int[] states, int index) => new(
            Algebra.Add(drifts[index]),
            Algebra.Add(variances[index]),
            Array.ConvertAll(states, i => dynamics.Drift[i]),
            Array.ConvertAll(states, i => Weighted(dynamics.Covariance[i])),
            Array.ConvertAll(states, i => Array.ConvertAll(states, j => dynamics.Covariance[i][j])));
    }

    private static Separation? Find(Dynamics dynamics)
    {
        var isExponential = dynamics.Underlying.PolynomialDegree() != 1;
        var coordinate = isExponential ? Logarithm(dynamics.Underlying) : dynamics.Underlying;
        if (coordinate?.PolynomialDegree() != 1 || coordinate.DependsOn(Symbol.Time))
            return null;

        var separation = new Separation(coordinate, isExponential, dynamics.Dimension);
        var groups = separation.FindGroups(dynamics);
        if (groups.Length == 0 || !Array.TrueForAll(groups, IsAllowed) || separation.Split(dynamics, groups) is not { } terms
            || !terms.All(own => own.All.All(IsTameInStates)))
        {
            return null;
        }

        separation.Groups = [.. groups.Select((variables, i) => new FactorGroup(dynamics, variables, terms[i]))];
        separation.Constant = (terms[^1].Drift, terms[^1].Variance);
        return separation;

        // On two states the grid follows time at less cost.
        bool IsAllowed(int group) => (group & coordinate.Variables) == 0 && FactorGroup.StatesIn(group).Length <= FactorGroup.MostFactors
            && (dynamics.Dimension > 2 || (group & Symbol.Time.Variables) == 0);
    }

    /// <summary>The steps follow any feature in time, so time counts as a parameter.</summary>
    private static bool IsTameInStates(Expr formula) => formula.Substitute(Symbol.Time, Dynamics.Rate).IsTame();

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

    /// <summary>The variables of each of the smallest groups into which the factors fall.</summary>
    private int[] FindGroups(Dynamics dynamics)
    {
        var (drift, variance) = OfCoordinate(dynamics);
        var (time, links) = (Symbol.Time.Variables, Summands(drift, 0).Concat(Summands(variance, 0)).Select(term => term.Variables).ToList());
        var factors = new List<int>();
        while (FactorGroup.StatesIn(links.Aggregate((union, link) => union | link)).Except(factors).FirstOrDefault(-1) is >= 0 and var state)
        {
            factors.Add(state);
            var (own, row) = (1 << state, dynamics.Covariance[state]);
            links.Add(own | dynamics.Drift[state].Variables | Weighted(row).Variables | row[state].Variables);
            links.AddRange(factors.Where(other => !row[other].IsZero).Select(other => own | (1 << other) | row[other].Variables));
        }

        var groups = new List<int>();
        foreach (var link in links.Where(link => (link & ~time) != 0))
        {
            var joined = groups.FindAll(group => (group & link & ~time) != 0);
            groups = [.. groups.Except(joined), joined.Aggregate(link, (union, group) => union | group)];
        }

        int[] ordered = [.. groups.OrderBy(System.Numerics.BitOperations.TrailingZeroCount)];
        if (ordered.Length > 0 && links.Contains(time) && ordered.All(group => (group & time) == 0))
            ordered[0] |= time;
        return ordered;
    }

    private (Expr Drift, Expr Variance) OfCoordinate(Dynamics dynamics) =>
        (Weighted(dynamics.Drift), Weighted(Array.ConvertAll(dynamics.Covariance, Weighted)));

    private Expr Weighted(Expr[] formulas) => Algebra.Add(Weights.Zip(formulas, (weight, formula) => weight.IsZero ? weight : weight * formula));

    private sealed record Key(Dynamics Dynamics);

    private sealed record Found(Separation? Separation) : ISized
    {
        public long Bytes => 200 + (Separation?.Groups.Sum(group => (2 * group.Program.Bytes) + (2 * (group.Factors[0].Pair?.Bytes ?? 0))) ?? 0);
    }
}
