using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Pricing;

/// <summary>A price request in the engine's terms.</summary>
internal sealed record PricingInputs(Sde Model, Market Market, IReadOnlyList<Option> Options, PricingMethod Method, Outputs Outputs)
{
    /// <exception cref="ProblemException">Lists the faults of every part.</exception>
    public static PricingInputs Of(PriceRequest request)
    {
        var errors = new InputErrors();
        var model = errors.Build("model", request.Model, EngineParts.ToSde);
        var market = errors.Build("market", request.Market, EngineParts.ToMarket);
        var options = errors.BuildEach("options", request.Options, EngineParts.ToOption);
        var method = errors.Build("method", request.Method, EngineParts.ToMethod);
        errors.ThrowIfAny();
        return new(model, market, options, method, EngineParts.ToOutputs(request.Outputs));
    }

    public IReadOnlyList<Valuation> Price(CancellationToken cancellation) => Pricer.Price(Model, Market, Options, Method, Outputs, cancellation);

    public ShardedPricing Sharded() => new(Model, Market, Options, Method, Outputs);
}
