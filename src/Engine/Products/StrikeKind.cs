using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Products;

/// <summary>Each is the derivative by the strike of the one before.</summary>
internal enum StrikeKind
{
    European,
    Digital,
    Density,
}

/// <summary>The underlying's density at a level, as a claim that the solvers value like any other.</summary>
/// <param name="level">Where it is taken.</param>
/// <param name="expiry">When.</param>
/// <param name="unit">A length that is small beside the law's width. The density times it is held to a digital's tolerance.</param>
internal sealed class DensityClaim(double level, double expiry, double unit) : StrikeOption(Right.Put, level, expiry)
{
    public double Unit => unit;

    internal override StrikeKind Kind => StrikeKind.Density;

    internal override double Payoff(double underlying) => 0;

    /// <summary>A narrow band stands in for the point.</summary>
    internal override Expr PayoffIn(SdeShape model) => (Above(model, Strike - (unit / 200)) - Above(model, Strike + (unit / 200))) / (unit / 100);

    private static Expr Above(SdeShape model, double level) => Algebra.Apply(Function.Step, model.Dynamics.Underlying - level);
}
