using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Expansions.Weights;

/// <summary>
/// Computes the moment generating function of one weighted step of two coordinates: its Gaussian proxy times the sum of the
/// polynomials P_j(ξ₀, ξ₁). Unlike the Hermite form, it needs no inverse of the covariance.
/// </summary>
/// <param name="Program">Reads the model's slots and then the step's length. Its outputs are the proxy's, and then one for each term.</param>
/// <param name="Terms">The powers of ξ₀ and ξ₁, in rising order of the second.</param>
internal sealed record StepTransform(StraightLineProgram Program, (int First, int Second)[] Terms) : ISized
{
    /// <summary>The two means, then the covariance's upper triangle by rows.</summary>
    public const int ProxyOutputs = 5;

    public long Bytes => Program.Bytes + (8L * Terms.Length);

    /// <summary>Without the terms whose power of ξ₁ is above a degree.</summary>
    public static StepTransform Of(Dynamics dynamics, int order, int degree, WorkMeter meter) =>
        ShapeCache.Get(new Key(dynamics, order, degree), key => Derive(key, meter));

    private static StepTransform Derive(Key key, WorkMeter meter)
    {
        var builder = new ProgramBuilder(meter);
        var (mean, covariance, series) = WeightProgram.FrozenStep(builder, new WeightShape(key.Dynamics, key.Order, DriftScaling: 1));
        var total = series.Aggregate(new PolynomialSum(builder), (sum, polynomial) => sum.Add(polynomial, Value.One)).Total();
        var terms = total.Where(term => term.Key[1] <= key.Degree).OrderBy(term => term.Key.Bits).ToArray();
        var program = builder.Compile([.. mean, .. covariance[0], covariance[1][1], .. terms.Select(term => term.Value)]);
        return new StepTransform(program, [.. terms.Select(term => (term.Key[0], term.Key[1]))]);
    }

    private sealed record Key(Dynamics Dynamics, int Order, int Degree);
}
