using System.Globalization;
using AeWeak.Engine.Sharding;

namespace AeWeak.Engine.Books;

/// <summary>A book as a background job. Today's shards keep the pricer's keys, and a scenario's have its index in front.</summary>
internal sealed class ShardedBook : IShardedWork<BookValuation>
{
    private const char Separator = '@';

    private readonly BookPricer _book;

    /// <summary>Planning sets aside the options that a simulation refuses, so every replica cuts the same shards.</summary>
    public ShardedBook(BookPricer book) => (_book = book).Today(inputs => inputs.Sharded());

    public Standing<BookValuation> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation)
    {
        var shards = finished.Select(shard => (Key: Split(shard.Key), shard.Value))
            .ToLookup(shard => shard.Key.Scenario, shard => KeyValuePair.Create(shard.Key.Own, shard.Value));
        var today = _book.Today(inputs => Run(inputs, null));
        var (needed, share, scenarios) = (today.Needed.ToList(), today.ShareOnceDone, new List<ScenarioValuation>());
        foreach (var (index, division) in BookDivision.OfScenarios(_book, today.Result, cancellation).Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var standing = _book.Under(index, inputs => Run(inputs, index), division.Left);
            needed.AddRange(standing.Needed.Select(key => $"{index}{Separator}{key}"));
            share += standing.ShareOnceDone;
            if (standing.Result is { } valuations)
                scenarios.Add(_book.ResultUnder(index, division, valuations));
        }

        var result = today.Result is { } done && scenarios.Count == _book.Scenarios.Count ? _book.Result(done, scenarios) : null;
        return new(result, needed, share / (1 + _book.Scenarios.Count));

        Standing<IReadOnlyList<Valuation>> Run(PricingInputs inputs, int? scenario) =>
            inputs.Sharded()?.Advance(shards[scenario].ToDictionary(), cancellation) ?? new([], [], 1);
    }

    public double[] RunShard(string key, CancellationToken cancellation)
    {
        var (scenario, own) = Split(key);
        var pricing = scenario is { } index ? _book.Under(index, inputs => inputs.Sharded()) : _book.Inputs.Sharded();
        return pricing!.RunShard(own, cancellation);
    }

    private static (int? Scenario, string Own) Split(string key) =>
        key.Split(Separator) is [var scenario, var own] ? (int.Parse(scenario, CultureInfo.InvariantCulture), own) : (null, key);
}
