using System.Globalization;
using AeWeak.Api.Pricing;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Books;

/// <summary>A book as a background job. Today's shards keep the engine's keys, and a scenario's have its index in front.</summary>
internal sealed class ShardedBook : IShardedWork<PricedBook>
{
    private const char Separator = '@';

    private readonly Book _book;

    /// <summary>Planning sets aside the options that a simulation refuses, so every replica cuts the same shards.</summary>
    public ShardedBook(Book book) => (_book = book).Today(inputs => inputs.Sharded());

    public Standing<PricedBook> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation)
    {
        var shards = finished.Select(shard => (Key: Split(shard.Key), shard.Value)).ToLookup(shard => shard.Key.Scenario, shard => KeyValuePair.Create(shard.Key.Own, shard.Value));
        var today = _book.Today(inputs => Run(inputs, null));
        var (needed, share, scenarios) = (today.Needed.ToList(), today.ShareOnceDone, new List<ScenarioResult>());
        foreach (var (index, division) in BookDivision.OfScenarios(_book, today.Result, cancellation).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var standing = _book.Under(index, inputs => Run(inputs, index), division.Left);
            needed.AddRange(standing.Needed.Select(key => $"{index}{Separator}{key}"));
            share += standing.ShareOnceDone;
            if (standing.Result is { } valuations)
                scenarios.Add(PricedBook.ResultOf(_book, index, division, valuations));
        }

        return new(today.Result is { } result && scenarios.Count == _book.Scenarios.Count ? new(_book, result, scenarios) : null, needed, share / (1 + _book.Scenarios.Count));

        Standing<IReadOnlyList<Valuation>> Run(PricingInputs inputs, int? scenario) => inputs.Sharded()?.Advance(shards[scenario].ToDictionary(), cancellation) ?? new([], [], 1);
    }

    public double[] RunShard(string key, CancellationToken cancellation)
    {
        var (scenario, own) = Split(key);
        return (scenario is { } index ? _book.Under(index, inputs => inputs.Sharded()) : _book.Inputs.Sharded())!.RunShard(own, cancellation);
    }

    private static (int? Scenario, string Own) Split(string key) =>
        key.Split(Separator) is [var scenario, var own] ? (int.Parse(scenario, CultureInfo.InvariantCulture), own) : (null, key);
}
