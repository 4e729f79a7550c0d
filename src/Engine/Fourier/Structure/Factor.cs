using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>A state that the underlying's drift or variance reads, directly or through another factor.</summary>
internal sealed class Factor
{
    public Factor(Dynamics dynamics, int state, FactorTerms terms)
    {
        var symbol = Symbol.State(state);
        (State, Terms, Program, DriftSlope) = (state, terms, terms.Compile(), terms.OwnDrift.Derivative(symbol));
        IsPolynomial = Array.TrueForAll(terms.All, formula => double.IsFinite(formula.PolynomialDegree()));
        if (terms.All.Any(formula => (formula.Variables & ~symbol.Variables) != 0))
            return;
        var second = terms.Map(formula => formula.Substitute(symbol, Symbol.State(1)));
        Expr[][] covariance = [[second.Variance, second.Covariance], [second.Covariance, second.OwnVariance]];
        Pair = dynamics.With([second.Drift, second.OwnDrift], covariance, [null, null], Symbol.State(0));
    }

    public int State { get; }

    public FactorTerms Terms { get; }

    public StraightLineProgram Program { get; }

    /// <summary>The derivative of its own drift.</summary>
    public Expr DriftSlope { get; }

    /// <summary>Then the transform is smooth up to a square-root boundary.</summary>
    public bool IsPolynomial { get; }

    /// <summary>Its part of the underlying's coordinate, and itself, as a model of two states; null if its terms read anything else.</summary>
    public Dynamics? Pair { get; }
}
