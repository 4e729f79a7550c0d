using AeWeak.Engine.Composition;
using AeWeak.Engine.Errors;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Weights;

namespace AeWeak.Engine;

/// <summary>The engine's entry point. It keeps no state, and the same input gives the same digits on one platform.</summary>
public static class Pricer
{
    /// <summary>Prices options on one model, and returns one result for each, in order.</summary>
    /// <exception cref="InvalidInputException">The model, the market, the options and the method do not fit together.</exception>
    /// <exception cref="WorkLimitException">The request is too large.</exception>
    /// <exception cref="NumericalFailureException">The method gives no finite price.</exception>
    public static IReadOnlyList<Valuation> Price(Sde model, Market market, IReadOnlyList<Option> options, PricingMethod method, CancellationToken cancellation = default)
    {
        var request = new PricingRequest(model, market, wantsGreeks: false, cancellation);
        CheckOptions(options, model.Shape);
        return new LiteralOperator(request, (Expansion)method).Price(options);
    }

    /// <summary>The Gaussian proxy and the weight of one step from today's state, in the paper's coordinates.</summary>
    /// <exception cref="InvalidInputException">A setting is out of range, or the covariance is singular.</exception>
    /// <exception cref="WorkLimitException">The weight is too large.</exception>
    /// <exception cref="NumericalFailureException">The weight is not finite.</exception>
    public static StepWeights Weights(Sde model, Market market, int order, double stepLength, int driftScaling = 1, CancellationToken cancellation = default) =>
        FirstStep.Describe(Process.Of(model, market).InPaperCoordinates(), order, stepLength, driftScaling, new WorkMeter(cancellation));

    private static void CheckOptions(IReadOnlyList<Option> options, SdeShape model)
    {
        if (options.Count < 1 || options.Count > EngineLimits.Options)
            throw new InvalidInputException("options", $"Must have 1 to {EngineLimits.Options} options, but has {options.Count}.");
        var checks = new InputChecks();
        for (var i = 0; i < options.Count; i++)
        {
            try
            {
                (options[i] as PayoffOption)?.PayoffIn(model);
            }
            catch (FormatException fault)
            {
                checks.Add($"options[{i}].payoff", fault.Message);
            }
        }

        checks.ThrowIfAny();
    }
}
