using System.Numerics;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Tests.Programs;

public class TaylorExpanderTests
{
    private const double At = 0.7;
    private const int Degree = 8;

    private static readonly Dictionary<string, Func<Complex, Complex>> Analytic = new()
    {
        ["exp(-x^2) / (1 + x)"] = x => Complex.Exp(-x * x) / (1 + x),
        ["log(2 + sin(x))"] = x => Complex.Log(2 + Complex.Sin(x)),
        ["x^0.3 * cos(2 * x)"] = x => Complex.Pow(x, 0.3) * Complex.Cos(2 * x),
        ["tanh(x) + x^-1.5"] = x => Complex.Tanh(x) + Complex.Pow(x, -1.5),
        ["atan(x^2)"] = x => Complex.Atan(x * x),
        ["x^x"] = x => Complex.Pow(x, x),
        ["max(x^2, x^3) + abs(-x)"] = x => (x * x) + x,
        ["erf(x)"] = x => Enumerable.Range(0, 30).Aggregate(Complex.Zero, (sum, n) =>
            sum + (2 / Math.Sqrt(Math.PI) * Math.Pow(-1, n) * Complex.Pow(x, (2 * n) + 1) / (MathNet.Numerics.SpecialFunctions.Factorial(n) * ((2 * n) + 1)))),
    };

    public static TheoryData<string> Formulas => [.. Analytic.Keys];

    [Theory]
    [MemberData(nameof(Formulas))]
    public void Coefficients_equal_those_of_Cauchys_integral(string text)
    {
        var builder = new ProgramBuilder();
        var series = new TaylorExpander(builder, Degree, inTime: false).Expand(ExpressionParser.Parse(text, new Dictionary<string, Expr> { ["x"] = Symbol.State(0) }));
        using var machine = new LaneMachine(builder.Compile(Enumerable.Range(0, Degree + 1).Select(k => series.GetValueOrDefault(Monomial.Of(0, k)))), [At]);
        machine.Run();

        var circle = Enumerable.Range(0, 64).Select(i => Complex.FromPolarCoordinates(0.3, Math.Tau * i / 64)).ToArray();
        for (var k = 0; k <= Degree; k++)
            Assert.Equal(circle.Average(z => (Analytic[text](At + z) / Complex.Pow(z, k)).Real), machine[k][7], 1e-9);
    }
}
