using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using static AeWeak.Engine.Expressions.Algebra;

namespace AeWeak.Engine;

/// <summary>A parameter of a built-in model.</summary>
/// <param name="Name">Its field name.</param>
/// <param name="Description">What it means.</param>
/// <param name="Minimum">The least value allowed.</param>
/// <param name="Maximum">The greatest value allowed.</param>
/// <param name="Default">The value if it is left out; null if it is required.</param>
internal sealed record ModelParameter(string Name, string Description, double Minimum, double Maximum, double? Default = null);

/// <summary>A built-in model's name, equation and parameters.</summary>
/// <param name="Type">Its name, such as <c>heston</c>.</param>
/// <param name="Equation">Its equation, for people to read.</param>
/// <param name="Parameters">In the order that its factory on <see cref="Sde"/> takes them.</param>
internal sealed record BuiltInModel(string Type, string Equation, IReadOnlyList<ModelParameter> Parameters);

/// <summary>The models that need no typing.</summary>
internal static class BuiltInModels
{
    private static readonly Expr S = Symbol.State(0), Second = Symbol.State(1), Carry = (Dynamics.Rate - Dynamics.Yield) * S;

    private static readonly ModelParameter
        Beta = new("beta", "The elasticity: 0 is normal and 1 is lognormal.", 0, 1),
        Rho = new("rho", "The correlation of the two Brownian motions.", -1, 1),
        Shift = new("shift", "Moves the bound from zero to minus this, for rates that may be negative.", -EngineLimits.Magnitude, EngineLimits.Magnitude, 0);

    public static BuiltInModel BlackScholes { get; } = new(
        "blackScholes", "dS = (r - q) S dt + sigma S dW", [NonNegative("sigma", "The lognormal volatility.", 100)]);

    public static BuiltInModel Bachelier { get; } = new(
        "bachelier", "dS = (r - q) S dt + sigma dW", [NonNegative("sigma", "The normal volatility, in the underlying's units.")]);

    public static BuiltInModel Cev { get; } = new(
        "cev",
        "dS = (r - q) S dt + sigma (S + shift)^beta dW, absorbed at -shift",
        [NonNegative("sigma", "The scale of the noise; today's lognormal volatility is sigma S^(beta - 1)."), Beta, Shift]);

    public static BuiltInModel Sabr { get; } = new(
        "sabr",
        "dS = (r - q) S dt + a (S + shift)^beta dW, da = nu a dZ, a(0) = alpha, absorbed at -shift unless beta is 0",
        [NonNegative("alpha", "Today's volatility a."), Beta, NonNegative("nu", "The volatility of the volatility.", 100), Rho, Shift]);

    public static BuiltInModel Heston { get; } = new(
        "heston",
        "dS = (r - q) S dt + sqrt(v) S dW, dv = kappa (theta - v) dt + xi sqrt(v) dZ, v(0) = v0",
        [
            NonNegative("v0", "Today's variance.", 100),
            NonNegative("kappa", "The speed of mean reversion.", 1000),
            NonNegative("theta", "The long-run variance.", 100),
            NonNegative("xi", "The volatility of the variance.", 100),
            Rho,
        ]);

    /// <summary>Each of them.</summary>
    public static IReadOnlyList<BuiltInModel> All { get; } = [BlackScholes, Bachelier, Cev, Sabr, Heston];

    public static SdeShape BlackScholesShape { get; } = Shape(BlackScholes, p => new([new("S", Carry, p("sigma") * S, 0)], ("sigma", 1)));

    public static SdeShape BachelierShape { get; } = Shape(Bachelier, p => new([new("S", Carry, p("sigma"), null)], ("sigma", 1)));

    public static SdeShape CevShape { get; } = Shape(Cev, p => new(
        [new("S", Carry, p("sigma") * Power(S + p("shift"), p("beta")), -p("shift"))], ("sigma", Power(S + p("shift"), 1 - p("beta")))));

    public static SdeShape SabrShape { get; } = SabrWith(bounded: true);

    public static SdeShape NormalSabrShape { get; } = SabrWith(bounded: false);

    public static SdeShape HestonShape { get; } = Shape(Heston, p => new(
        [new("S", Carry, Sqrt(Second) * S, 0), new("v", p("kappa") * (p("theta") - Second), p("xi") * Sqrt(Second), 0, p("v0"))],
        ("v0", 2 * Sqrt(Second)),
        p("rho")));

    private static SdeShape SabrWith(bool bounded) => Shape(Sabr, p => new(
        [new("S", Carry, Second * Power(S + p("shift"), p("beta")), bounded ? -p("shift") : null), new("a", 0, p("nu") * Second, null, p("alpha"))],
        ("alpha", bounded ? Power(S + p("shift"), 1 - p("beta")) : Expr.One),
        p("rho")));

    private static ModelParameter NonNegative(string name, string description, double? maximum = null) =>
        new(name, description, 0, maximum ?? EngineLimits.Magnitude);

    private static SdeShape Shape(BuiltInModel model, Func<Func<string, Expr>, Equations> write)
    {
        string[] names = [.. model.Parameters.Select(parameter => parameter.Name)];
        var (states, vega, correlation) = write(name => Symbol.Parameter(Dynamics.FirstOwnIndex + Array.IndexOf(names, name)));
        var noise = new Noise(
            [.. states.Select((state, i) => states.Select((_, k) => k == i ? state.Noise : Expr.Zero).ToArray())],
            Dynamics.Symmetric(states.Length, (k, l) => k == l ? Expr.One : correlation!));
        Expr[] drift = [.. states.Select(state => state.Drift)];
        var dynamics = Dynamics.Of(drift, noise, [.. states.Select(state => state.LowerBound)], S, Dynamics.FirstOwnIndex + names.Length);
        return new SdeShape([.. states.Select(state => state.Name)], names, [.. states.Select(state => state.Initial)], dynamics, noise)
        {
            AbsorbingStates = 1,
            Vega = (Array.IndexOf(names, vega.Parameter), vega.PerVolatility),
        };
    }

    /// <summary>Each state has its own Brownian motion.</summary>
    private sealed record Equations(State[] States, (string Parameter, Expr PerVolatility) Vega, Expr? Correlation = null);

    private sealed record State(string Name, Expr Drift, Expr Noise, Expr? LowerBound, Expr? Initial = null);
}
