using MathNet.Numerics.Distributions;

namespace AeWeak.Engine.Expressions;

/// <summary>The functions that remain once the parser has rewritten the others (<c>min</c>, <c>cosh</c> and so on).</summary>
internal enum Function : byte
{
    Exp,
    Log,
    Sin,
    Cos,
    Tanh,
    Atan,
    NormalCdf,
    Abs,
    Step,
    Max,
}

internal static class FunctionValues
{
    public static double At(this Function function, double x, double y = 0) => function switch
    {
        Function.Exp => Math.Exp(x),
        Function.Log => Math.Log(x),
        Function.Sin => Math.Sin(x),
        Function.Cos => Math.Cos(x),
        Function.Tanh => Math.Tanh(x),
        Function.Atan => Math.Atan(x),
        Function.NormalCdf => Normal.CDF(0, 1, x),
        Function.Abs => Math.Abs(x),
        Function.Step => x > 0 ? 1 : x <= 0 ? 0 : double.NaN,
        _ => Math.Max(x, y),
    };
}
