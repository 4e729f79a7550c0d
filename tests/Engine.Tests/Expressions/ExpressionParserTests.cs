using AeWeak.Engine.Expressions;

namespace AeWeak.Engine.Tests.Expressions;

public class ExpressionParserTests
{
    private static readonly Dictionary<string, Expr> Names = new() { ["x"] = Symbol.State(0), ["sigma"] = Symbol.State(1) };

    [Theory]
    [InlineData("1 + 2 * 3", 7)]
    [InlineData("-x^2", -4)]
    [InlineData("2^3^2", 512)]
    [InlineData("x ** -1", 0.5)]
    [InlineData("8 / x / 2", 2)]
    [InlineData("1 - x - 3", -4)]
    [InlineData(" .5e1 + 1. + 2E-1\n", 6.2)]
    [InlineData("--x * +sigma", -6)]
    [InlineData("sqrt(sigma^2)", 3)]
    [InlineData("sqrt(2 * x) * sqrt(2 * x)", 4)]
    [InlineData("max(x, sigma, 1) + min(x, sigma)", -1)]
    [InlineData("abs(sigma) * sign(sigma) + step(x)", -2)]
    [InlineData("x^x + pow(x, 3)", 12)]
    [InlineData("ln(exp(x)) + cos(pi)", 1)]
    [InlineData("cosh(x)^2 - sinh(x)^2", 1)]
    [InlineData("tan(atan(x))", 2)]
    [InlineData("erf(1)", 0.8427007929497149)]
    public void Reads_arithmetic_as_written(string text, double expected) =>
        Assert.Equal(expected, ExpressionParser.Parse(text, Names).Evaluate([2, -3]), 1e-13);

    [Theory]
    [InlineData("", "ends at position 1")]
    [InlineData("x +", "ends at position 4")]
    [InlineData("2 x", "'x' at position 3; expected an operator")]
    [InlineData("(x + 1", "position 7; expected an operator (+ - * / ^) or ')'")]
    [InlineData("x * $", "'$' at position 5")]
    [InlineData("x)", "')' at position 2")]
    [InlineData("1 + sigm", "'sigm' at position 5. Did you mean 'sigma'?")]
    [InlineData("sqr(x)", "Did you mean 'sqrt'?")]
    [InlineData("x(1)", "not a function")]
    [InlineData("exp + 1", "needs brackets")]
    [InlineData("max(x)", "takes 2 to 20")]
    [InlineData("x / 0", "no finite value")]
    [InlineData("1e999", "no finite value")]
    public void Names_the_cause_and_position_of_a_fault(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<FormatException>(() => ExpressionParser.Parse(text, Names)).Message);

    [Theory]
    [InlineData("(", ")")]
    [InlineData("x^", "")]
    [InlineData("x^-", "")]
    [InlineData("1e-1**", "")]
    [InlineData("sin(", ")")]
    public void Refuses_nesting_past_the_limit(string open, string close)
    {
        Assert.NotNull(ExpressionParser.Parse(Nested(EngineLimits.ExpressionDepth), Names));
        Assert.Contains("nest", Assert.Throws<FormatException>(() => ExpressionParser.Parse(Nested(EngineLimits.ExpressionDepth + 1), Names)).Message);

        string Nested(int depth) => string.Concat(Enumerable.Repeat(open, depth)) + "x" + string.Concat(Enumerable.Repeat(close, depth));
    }

    [Fact]
    public void A_long_flat_sum_is_not_deep()
    {
        Assert.Equal(1600, ExpressionParser.Parse(string.Join("+", Enumerable.Repeat("x^2", 400)), Names).Evaluate([2, 0]));
        Assert.Contains("2000 characters", Assert.Throws<FormatException>(() => ExpressionParser.Parse(new string('1', 2001), Names)).Message);
    }
}
