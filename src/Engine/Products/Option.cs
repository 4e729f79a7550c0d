using AeWeak.Engine.Errors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products;

namespace AeWeak.Engine;

/// <summary>The side of the strike on which an option pays.</summary>
public enum Right
{
    /// <summary>Pays above the strike.</summary>
    Call,

    /// <summary>Pays below the strike.</summary>
    Put,
}

/// <summary>A claim on the model's underlying.</summary>
public abstract class Option
{
    private protected Option(double expiry) => Expiry = expiry;

    /// <summary>Years from today.</summary>
    public double Expiry { get; }

    /// <summary>The payoff as a formula of the model's states.</summary>
    internal abstract Expr PayoffIn(SdeShape model);
}

/// <summary>An option that compares the underlying at expiry with a strike.</summary>
public abstract class StrikeOption : Option
{
    private protected StrikeOption(Right right, double strike, double expiry)
        : base(expiry)
    {
        var checks = new InputChecks();
        if (right is not (Right.Call or Right.Put))
            checks.Add("right", "Must be call or put.");
        checks.Bounded("strike", strike);
        checks.InRange("expiry", expiry, 0, EngineLimits.Expiry);
        checks.ThrowIfAny();
        Right = right;
        Strike = strike;
    }

    /// <summary>Call or put.</summary>
    public Right Right { get; }

    /// <summary>In the underlying's units.</summary>
    public double Strike { get; }

    internal double Sign => Right == Right.Call ? 1 : -1;

    internal abstract StrikeKind Kind { get; }

    internal abstract double Payoff(double underlying);
}

/// <summary>Pays how far the underlying ends beyond the strike.</summary>
public sealed class European(Right right, double strike, double expiry) : StrikeOption(right, strike, expiry)
{
    internal override StrikeKind Kind => StrikeKind.European;

    internal override double Payoff(double underlying) => Math.Max(Sign * (underlying - Strike), 0);

    internal override Expr PayoffIn(SdeShape model) => Algebra.Apply(Function.Max, Sign * (model.Dynamics.Underlying - Strike), 0);
}

/// <summary>Pays 1. A call pays above the strike and a put at or below it, so that the two sum to a bond.</summary>
public sealed class Digital(Right right, double strike, double expiry) : StrikeOption(right, strike, expiry)
{
    internal override StrikeKind Kind => StrikeKind.Digital;

    internal override double Payoff(double underlying) => underlying > Strike == (Right == Right.Call) ? 1 : 0;

    internal override Expr PayoffIn(SdeShape model) => (Right == Right.Call ? 0 : 1) + (Sign * Algebra.Apply(Function.Step, model.Dynamics.Underlying - Strike));
}
