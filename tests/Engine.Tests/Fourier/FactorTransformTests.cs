using System.Numerics;
using System.Runtime.Intrinsics;
using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Tests.Fourier;

/// <summary>The error estimate relies on these orders.</summary>
public class FactorTransformTests
{
    private const double Action = 25;

    private static readonly Complex Lambda = new(0.5, 6);

    [Fact]
    public void The_limit_has_order_six_in_space()
    {
        var model = Sde.Heston(0.04, 1.5, 0.05, 0.6, -0.6);

        var (coarse, fine) = (InLimit(model, 30, 30) - HestonTransform(), InLimit(model, 60, 30) - HestonTransform());

        Assert.InRange(Math.Log2(coarse.Magnitude / fine.Magnitude), 5.3, 7.5);
    }

    [Fact]
    public void The_limit_has_order_five_in_time()
    {
        var model = Sde.Heston(0.04, 1.5, 0.05, 0.6, -0.6);

        var (coarse, fine) = (InLimit(model, 300, 4) - HestonTransform(), InLimit(model, 300, 8) - HestonTransform());

        Assert.InRange(Math.Log2(coarse.Magnitude / fine.Magnitude), 4.5, 6.5);
    }

    /// <summary>The paper's Theorem 3 promises half the order.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(6)]
    public void Composed_steps_converge_to_the_limit_at_half_their_order(int order)
    {
        var model = Sde.Sabr(0.2, 1, 0.5, -0.6);
        var limit = InLimit(model, 300, 30);

        var (coarse, fine) = (Composed(model, order, 12) - limit, Composed(model, order, 24) - limit);

        Assert.InRange(Math.Log2(coarse.Magnitude / fine.Magnitude), (order / 2) - 0.3, (order / 2) + 1.3);
    }

    /// <summary>Heston's (1993) closed form, for the model above and one year.</summary>
    private static Complex HestonTransform()
    {
        var b = 1.5 + (0.6 * 0.6 * Lambda);
        var d = Complex.Sqrt((b * b) - (0.36 * Lambda * (Lambda - 1)));
        var (g, decay) = ((b - d) / (b + d), Complex.Exp(-d));
        var ofMean = b - d - (2 * Complex.Log((1 - (g * decay)) / (1 - g)));
        return Complex.Exp(((1.5 * 0.05 * ofMean) + (0.04 * (b - d) * (1 - decay) / (1 - (g * decay)))) / 0.36);
    }

    private static Complex InLimit(Sde model, int nodes, int steps) =>
        Solve(model, (separated, range, meter) => new FactorEquation(separated, range.Factor, new FactorMesh(range, Action, nodes), steps, null, meter));

    private static Complex Composed(Sde model, int order, int steps) =>
        Solve(model, (separated, range, meter) => new ComposedSteps(ComposedSteps.PairOf(separated, range)!, range, Action, 1, (order, steps), meter));

    private static Complex Solve(Sde model, Func<SeparatedModel, FactorRange, WorkMeter, IFactorTransform> start)
    {
        var request = new PricingRequest(model, Market.OfForward(100), wantsGreeks: false, default);
        var separated = SeparatedModel.Of(request, 1)!;
        using var transform = start(separated, FactorRange.Of(separated, separated.Separation.Groups[0].Factors[0], Action)!, request.Meter);
        var value = transform.At(new ComplexQuad(Vector256.Create(Lambda.Real), Vector256.Create(Lambda.Imaginary)), []);
        return new Complex(value.Re[0], value.Im[0]);
    }
}
