using MathNet.Numerics;
using MathNet.Numerics.Integration;
using MathNet.Numerics.RootFinding;

namespace AeWeak.Engine.Tests.Composition;

/// <summary>
/// The rates of the paper's Theorem 3. The model makes g(X) = X + 0.4 sin X a Brownian motion with drift, so its
/// coefficients are smooth, bounded and elliptic, and its law is known.
/// </summary>
public class ConvergenceTests
{
    private const double Start = 0.7;

    private static Sde Model(double epsilon, int driftScaling) => Typed.One(
        "pull / (1 + 0.4 * cos(S)) + 0.2 * eps^2 * sin(S) / (1 + 0.4 * cos(S))^3", "eps / (1 + 0.4 * cos(S))", null, ("eps", epsilon), ("pull", Pull(epsilon, driftScaling)));

    public static TheoryData<int, int, bool> Cases
    {
        get
        {
            var cases = new TheoryData<int, int, bool>();
            for (var i = 0; i < 18; i++)
                cases.Add(2 + (i / 6), i / 2 % 3, i % 2 == 1);
            return cases;
        }
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_error_falls_as_epsilon_to_the_order_plus_one(int order, int driftScaling, bool digital)
    {
        var rate = Math.Log2(Error(0.2, order, 2, driftScaling, digital) / Error(0.1, order, 2, driftScaling, digital));

        // A call gains one more power, from its own size. The margin is for the next term at a finite ε.
        Assert.InRange(rate, order + (digital ? 1 : 2) - 0.2, order + 4);
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public void The_error_falls_with_the_steps_at_least_as_Theorem_3_says(int order, int driftScaling, bool digital)
    {
        var rate = Math.Log2(Error(0.6, order, 8, driftScaling, digital) / Error(0.6, order, 32, driftScaling, digital)) / 2;

        // The theorem is sharp for a call at an even order, and a rate measured at a finite n nears it from either side.
        Assert.InRange(rate, ((digital ? order - 1 : order) / 2.0) - 0.05, order + 1);
    }

    private static double Pull(double epsilon, int driftScaling) => 0.5 * Math.Pow(epsilon, driftScaling);

    private static double Lamperti(double x) => x + (0.4 * Math.Sin(x));

    private static double StateOf(double y) => Brent.FindRoot(x => Lamperti(x) - y, y - 1, y + 1, 1e-14);

    /// <summary>The largest over strikes within two deviations, which stands in for the theorem's supremum.</summary>
    private static double Error(double epsilon, int order, int steps, int driftScaling, bool digital)
    {
        var mean = Lamperti(Start) + Pull(epsilon, driftScaling);
        var distances = Generate.LinearSpaced(17, -2, 2);
        double[] strikes = [.. distances.Select(d => StateOf(mean + (epsilon * d)))];
        var prices = Model(epsilon, driftScaling).Prices(
            Market.OfSpot(Start), new Expansion(order, steps, driftScaling: driftScaling), [.. strikes.Select(Option (strike) => digital ? new Digital(Right.Call, strike, 1) : new European(Right.Call, strike, 1))]);

        return strikes.Select((strike, i) => Math.Abs(prices[i] - (digital
            ? Exact.Phi(-distances[i])
            : GaussLegendreRule.Integrate(x => Exact.Phi((mean - Lamperti(x)) / epsilon), strike, StateOf(mean + (9 * epsilon)), 64)))).Max();
    }
}
