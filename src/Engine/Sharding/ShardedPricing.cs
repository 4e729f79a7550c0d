namespace AeWeak.Engine.Sharding;

/// <summary>A price request under the larger limits of a background job.</summary>
internal sealed class ShardedPricing : IShardedWork<IReadOnlyList<Valuation>>
{
    private readonly Func<CancellationToken, IReadOnlyList<Valuation>> _price;

    /// <exception cref="InvalidInputException">The model, the market and the options do not fit together.</exception>
    public ShardedPricing(Sde model, Market market, IReadOnlyList<Option> options, PricingMethod? method, Outputs outputs)
    {
        Models.Process.Of(model, market);
        _price = cancellation => Pricer.Price(model, market, options, method, outputs, cancellation);
    }

    public Standing<IReadOnlyList<Valuation>> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation) => new(_price(cancellation), [], 1);

    public double[] RunShard(string key, CancellationToken cancellation) => throw new ArgumentException("This work has no such shard.", nameof(key));
}
