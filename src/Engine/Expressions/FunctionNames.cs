using static AeWeak.Engine.Expressions.Algebra;

namespace AeWeak.Engine.Expressions;

/// <summary>The functions that a user may type, each written in the few that the engine differentiates.</summary>
internal static class FunctionNames
{
    private const int MostArguments = 20;

    public static IReadOnlyDictionary<string, Entry> All { get; } = new Dictionary<string, Entry>
    {
        ["exp"] = Unary(Function.Exp),
        ["log"] = Unary(Function.Log),
        ["ln"] = Unary(Function.Log),
        ["sqrt"] = Unary(Sqrt),
        ["pow"] = new(2, 2, x => Power(x[0], x[1])),
        ["abs"] = Unary(Function.Abs),
        ["max"] = new(2, MostArguments, Max),
        ["min"] = new(2, MostArguments, x => -Max([.. x.Select(argument => -argument)])),
        ["step"] = Unary(Function.Step),
        ["sign"] = Unary(x => Apply(Function.Step, x) - Apply(Function.Step, -x)),
        ["sin"] = Unary(Function.Sin),
        ["cos"] = Unary(Function.Cos),
        ["tan"] = Unary(x => Apply(Function.Sin, x) / Apply(Function.Cos, x)),
        ["atan"] = Unary(Function.Atan),
        ["sinh"] = Unary(x => 0.5 * (Apply(Function.Exp, x) - Apply(Function.Exp, -x))),
        ["cosh"] = Unary(x => 0.5 * (Apply(Function.Exp, x) + Apply(Function.Exp, -x))),
        ["tanh"] = Unary(Function.Tanh),
        ["erf"] = Unary(x => 2 * Apply(Function.NormalCdf, Math.Sqrt(2) * x) - 1),
        ["normcdf"] = Unary(Function.NormalCdf),
    };

    /// <summary>A balanced tree keeps the recursion over a long list shallow.</summary>
    private static Expr Max(Expr[] x) => x.Length == 1 ? x[0] : Apply(Function.Max, Max(x[..(x.Length / 2)]), Max(x[(x.Length / 2)..]));

    private static Entry Unary(Function function) => Unary(x => Apply(function, x));

    private static Entry Unary(Func<Expr, Expr> build) => new(1, 1, x => build(x[0]));

    internal sealed record Entry(int Least, int Most, Func<Expr[], Expr> Build);
}
