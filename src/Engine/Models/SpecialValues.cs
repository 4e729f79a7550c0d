using AeWeak.Engine.Expressions;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Models;

/// <summary>
/// Writes into the formulas those parameter values that change their shape: a zero, a whole or half exponent, and a
/// yield equal to the rate. That is how S^beta is seen to be lognormal at beta = 1, whoever typed it.
/// </summary>
internal static class SpecialValues
{
    private const char General = '\0', SameAsRate = '\u0001';
    private const int CodeOfZero = 100, LargestExponent = 32;

    public static Dynamics Simplify(Dynamics dynamics, double[] slots) =>
        ShapeCache.Get(new Key(dynamics, PatternOf(dynamics, slots)), static key => key.Dynamics.Substitute(Replacement(key.Pattern)));

    /// <summary>One character for each parameter. Equal patterns simplify alike.</summary>
    public static string PatternOf(Dynamics dynamics, double[] slots) => string.Create(dynamics.ParameterCount, (dynamics, slots), WritePattern);

    public static Func<Symbol, Expr> Replacement(string pattern) => symbol =>
        (symbol.IsParameter ? pattern[symbol.Slot - Symbol.FirstParameterSlot] : General) switch
        {
            General => symbol,
            SameAsRate => Dynamics.Rate,
            var code => new Constant((code - CodeOfZero) / 2.0),
        };

    private static void WritePattern(Span<char> codes, (Dynamics Dynamics, double[] Slots) model)
    {
        var values = model.Slots.AsSpan(Symbol.FirstParameterSlot);
        for (var i = 0; i < codes.Length; i++)
        {
            var isSimpleExponent = model.Dynamics.IsExponent[i] && double.IsInteger(2 * values[i]) && Math.Abs(values[i]) <= LargestExponent;
            codes[i] = values[i] == 0 || isSimpleExponent ? (char)(CodeOfZero + (2 * values[i])) : General;
        }

        if (codes[Dynamics.YieldIndex] == General && values[Dynamics.YieldIndex] == values[Dynamics.RateIndex])
            codes[Dynamics.YieldIndex] = SameAsRate;
    }

    private sealed record Key(Dynamics Dynamics, string Pattern);
}
