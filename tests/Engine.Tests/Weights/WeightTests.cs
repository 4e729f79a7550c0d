using MathNet.Numerics.Distributions;

namespace AeWeak.Engine.Tests.Weights;

public class WeightTests
{
    private static readonly Market Spot = Market.OfSpot(100);

    /// <summary>
    /// By the paper's Theorem 2, M¹ = 1 + ∂*E[X₂ | X̄], where X₂ = σσ′ ∫∫dB dB = σσ′ s He₂(z) / 2. The divergence ∂* raises
    /// the Hermite degree and divides by the deviation σ√s, which leaves σ′√s He₃ / 2.
    /// </summary>
    [Theory]
    [InlineData(4, 0.5, 1)]
    [InlineData(12, 0.2, 0.3)]
    public void First_order_cev_weight_is_that_of_Theorem_2(double sigma, double beta, double step)
    {
        var term = Assert.Single(Pricer.Weights(Sde.Cev(sigma, beta), Spot, 1, step).Orders[1]);

        Assert.Equal([3], term.Degrees);
        Assert.Equal(sigma * beta * Math.Pow(100, beta - 1) * Math.Sqrt(step) / 2, term.Coefficient, 1e-14);
    }

    /// <summary>
    /// In (log S, σ), with W = ρB¹ + ρ̄B², the second-order terms are X₂ = νσ ∫W dB¹ − νσ² ∫W dt and σ₂ = ν²σ ∫W dW. Given
    /// B = √s z and w = ρz₁ + ρ̄z₂, their means are νσs (w z₁ − ρ) / 2 − νσ² s^(3/2) w / 2 and ν²σs (w² − 1) / 2.
    /// Theorem 2 sums ∂*ᵢ of each, which is Σ (zⱼ − ∂ⱼ) of L⁻¹ times them.
    /// </summary>
    [Fact]
    public void First_order_sabr_weight_is_that_of_Theorem_2()
    {
        const double sigma = 0.3, nu = 0.4, rho = -0.5, s = 0.7, h = 0.5;
        var (rhoBar, root) = (Math.Sqrt(1 - (rho * rho)), Math.Sqrt(s));
        var weights = Pricer.Weights(Sde.Sabr(sigma, 1, nu, rho), Spot, 1, s);

        Assert.Equal(["log(S)", "a"], weights.Coordinates);
        Assert.Equal(Math.Log(100) - (sigma * sigma * s / 2), weights.Mean[0], 1e-14);
        var random = new Random(1);
        for (var i = 0; i < 20; i++)
        {
            var (z1, z2) = (Normal.Sample(random, 0, 2), Normal.Sample(random, 0, 2));

            // Central differences are exact on quadratics.
            var expected = (z1 * First(z1, z2)) - ((First(z1 + h, z2) - First(z1 - h, z2)) / (2 * h))
                + (z2 * Second(z1, z2)) - ((Second(z1, z2 + h) - Second(z1, z2 - h)) / (2 * h));
            Assert.Equal(expected, At(weights.Orders[1], z1, z2), 1e-12);
        }

        double W(double z1, double z2) => (rho * z1) + (rhoBar * z2);
        double First(double z1, double z2) => ((nu * sigma * s * ((W(z1, z2) * z1) - rho) / 2) - (nu * sigma * sigma * s * root * W(z1, z2) / 2)) / (sigma * root);
        double Second(double z1, double z2) => ((nu * nu * sigma * s * (Math.Pow(W(z1, z2), 2) - 1) / 2 / (nu * sigma * root)) - (rho * First(z1, z2))) / rhoBar;
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Weights_integrate_to_one_at_every_order(int driftScaling)
    {
        var weights = Pricer.Weights(Sde.Heston(0.09, 1, 0.06, 0.2, -0.6), Market.OfSpot(100, 0.05), 6, 0.1, driftScaling);
        var lattice = Enumerable.Range(-20, 41).Select(i => i / 2.0).ToArray();

        for (var order = 0; order <= 6; order++)
        {
            Assert.NotEmpty(weights.Orders[order]);
            var integral = lattice.Sum(z1 => lattice.Sum(z2 => At(weights.Orders[order], z1, z2) * Normal.PDF(0, 1, z1) * Normal.PDF(0, 1, z2) / 4));
            Assert.Equal(order == 0 ? 1 : 0, integral, 1e-9);
        }
    }

    /// <summary>Independent states' weights multiply, whatever the dimension.</summary>
    [Fact]
    public void Ten_independent_states_have_the_product_of_their_weights()
    {
        var states = Enumerable.Range(0, 10).ToArray();
        var model = Sde.Parse(new SdeDefinition([.. states.Select(i =>
            new StateDefinition($"x{i}", "0", [.. states.Select(k => k == i ? $"{i + 1} * sqrt(x{i})" : "0")]) { Initial = 100 })]));
        var joint = Pricer.Weights(model, Spot, 2, 0.5);
        double[] z = [.. states.Select(i => Math.Sin(i + 1))];

        var alone = states.Select(i => Pricer.Weights(Sde.Cev(i + 1, 0.5), Spot, 2, 0.5).Orders.Select(order => At(order, z[i])).ToArray()).ToArray();
        Assert.Equal(alone.Sum(orders => orders[1]), At(joint.Orders[1], z), 1e-12);
        Assert.Equal(states.Sum(i => alone[i][2] + states[..i].Sum(j => alone[i][1] * alone[j][1])), At(joint.Orders[2], z), 1e-12);
    }

    /// <summary>A linear change of the states changes neither the law nor, being lower triangular, the whitened weight.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void Mixing_three_states_leaves_the_weight_as_it_was(int driftScaling)
    {
        var plain = Mixed("y", "w", 0);
        var mixed = Mixed("(y - 0.5 * x)", "(w - 0.5 * y)", 0.5);

        for (var order = 1; order <= 2; order++)
            Assert.Equal(At(plain.Orders[order], 0.3, -1.1, 0.8), At(mixed.Orders[order], 0.3, -1.1, 0.8), 1e-9);

        StepWeights Mixed(string y, string w, double mix) => Pricer.Weights(
            Sde.Parse(new SdeDefinition(
            [
                new("x", "sin(x)", ["2 + cos(x)", "0", "0"]),
                new("y", $"-{y}^2 + {mix} * sin(x)", [$"{mix} * (2 + cos(x))", $"sqrt({y})", "0"]) { Initial = 1 + mix },
                new("w", $"{w} + {mix} * (-{y}^2 + {mix} * sin(x))", [$"{mix * mix} * (2 + cos(x))", $"{mix} * sqrt({y})", $"1 + {w}^2"]) { Initial = 1 + (mix * (1 + mix)) },
            ])),
            Market.OfSpot(1), 2, 0.2, driftScaling);
    }

    private static double At(IEnumerable<HermiteTerm> terms, params double[] z) =>
        terms.Sum(term => term.Degrees.Select((degree, i) => Hermite(degree, z[i])).Aggregate(term.Coefficient, (product, factor) => product * factor));

    private static double Hermite(int degree, double z)
    {
        var (previous, current) = (0.0, 1.0);
        for (var k = 0; k < degree; k++)
            (previous, current) = (current, (z * current) - (k * previous));
        return current;
    }
}
