using System.Globalization;
using System.Text.RegularExpressions;
using MathNet.Numerics.Distributions;

namespace AeWeak.Api.Tests.Docs;

/// <summary>The example's quotes are prices, to four places, under dS = 0.03 S dt + 2 √S dW.</summary>
public sealed partial class EngineExampleTests
{
    private const double Rate = 0.03;

    /// <summary>Half a cent from printing, and as much again for rounded quotes and the American's grid.</summary>
    private const double Tolerance = 0.01;

    [Fact]
    public async Task The_example_fits_its_model_and_prices_its_book()
    {
        var (code, output, errors) = await Programs.Run(new("dotnet", [Path.Combine(AppContext.BaseDirectory, "AeWeak.FitAndPrice.dll")]));

        Assert.Equal((0, ""), (code, errors));
        var delta = (Book(100.01, 2, 0) - Book(99.99, 2, 0)) / 0.02;
        double[] expected = [2, 0.5, Book(100, 2, 0), delta, Book(90, 2 + (0.05 * Math.Sqrt(100)), 30)];
        double[] printed = [.. Number().Matches(output).Select(match => double.Parse(match.Value, CultureInfo.InvariantCulture))];
        Assert.Equal(expected, printed, (exact, actual) => Math.Abs(exact - actual) <= Tolerance);
        Assert.Contains(output.ReplaceLineEndings("\n"), Read("docs/installing.md"), StringComparison.Ordinal);
    }

    [Fact]
    public void The_docs_show_the_example_and_it_has_at_most_thirty_lines()
    {
        var program = Read("examples/FitAndPrice/Program.cs");

        Assert.Contains(program, Read("docs/installing.md"), StringComparison.Ordinal);
        Assert.InRange(program.Count(character => character == '\n'), 1, 30);
    }

    private static string Read(string path) => File.ReadAllText(Repository.PathOf(path)).ReplaceLineEndings("\n");

    /// <summary>With no dividends the American call is worth its European, and the put follows by parity.</summary>
    private static double Book(double spot, double sigma, int daysOn)
    {
        var (june, december) = ((91 - daysOn) / 365.0, (273 - daysOn) / 365.0);
        var put = Call(spot, sigma, 90, june) - spot + (90 * Math.Exp(-Rate * june));
        return (10 * Call(spot, sigma, 95, december)) - (20 * put);
    }

    /// <summary>Under the square-root process, the spot at expiry is a Poisson mixture of gamma variables (Cox and Ross, 1976).</summary>
    private static double Call(double spot, double sigma, double strike, double expiry)
    {
        var growth = Math.Exp(Rate * expiry);
        var scale = sigma * sigma * (growth - 1) / (2 * Rate);
        return Enumerable.Range(1, 1000).Sum(n => Poisson.PMF(spot * growth / scale, n) * ((n * scale * Above(n + 1)) - (strike * Above(n)))) / growth;

        double Above(int shape) => 1 - Gamma.CDF(shape, 1 / scale, strike);
    }

    [GeneratedRegex(@"-?\d+\.\d+")]
    private static partial Regex Number();
}
