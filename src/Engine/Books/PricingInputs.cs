using AeWeak.Engine.Sharding;

namespace AeWeak.Engine.Books;

/// <summary>One call of the pricer. A book may have no option left to price, which the pricer would refuse.</summary>
internal sealed record PricingInputs(Sde Model, Market Market, IReadOnlyList<Option> Options, PricingMethod Method, Outputs Outputs)
{
    public IReadOnlyList<Valuation> Price(CancellationToken cancellation) =>
        Options.Count == 0 ? [] : Pricer.Price(Model, Market, Options, Method, Outputs, cancellation);

    public ShardedPricing? Sharded() => Options.Count == 0 ? null : new(Model, Market, Options, Method, Outputs);
}
