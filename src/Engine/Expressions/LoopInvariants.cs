namespace AeWeak.Engine.Expressions;

/// <summary>Takes out of formulas the parts that stay the same while one variable runs, and puts new parameters in their places.</summary>
/// <param name="variable">What runs.</param>
/// <param name="firstParameter">The index of the first new parameter.</param>
internal sealed class LoopInvariants(Symbol variable, int firstParameter)
{
    private readonly List<Expr> _parts = [];
    private readonly Dictionary<Expr, Expr> _done = [];

    /// <summary>What each new parameter stands for.</summary>
    public IReadOnlyList<Expr> Parts => _parts;

    public Expr Hoist(Expr formula) => _done.TryGetValue(formula, out var known) ? known : _done[formula] = formula switch
    {
        Constant or Symbol => formula,
        _ when !formula.DependsOn(variable) => NewParameter(formula),
        Sum sum => Algebra.Add(
        [
            Hoist(Algebra.Add(sum.Terms.Where(term => !term.Term.DependsOn(variable))
                .Select(term => Algebra.Scale(term.Coefficient, term.Term)).Append(sum.Offset))),
            .. sum.Terms.Where(term => term.Term.DependsOn(variable)).Select(term => Algebra.Scale(term.Coefficient, Hoist(term.Term))),
        ]),
        Product product => Algebra.Multiply(
        [
            Hoist(Algebra.Multiply(product.Factors.Where(factor => !factor.Base.DependsOn(variable))
                .Select(factor => Algebra.Power(factor.Base, factor.Exponent)))),
            .. product.Factors.Where(factor => factor.Base.DependsOn(variable)).Select(factor => Algebra.Power(Hoist(factor.Base), factor.Exponent)),
        ]),
        Lookup lookup => lookup.With(Hoist),
        _ => Algebra.Apply(((Call)formula).Function, [.. formula.Children.Select(Hoist)]),
    };

    private Symbol NewParameter(Expr part)
    {
        _parts.Add(part);
        return Symbol.Parameter(firstParameter + _parts.Count - 1);
    }
}
