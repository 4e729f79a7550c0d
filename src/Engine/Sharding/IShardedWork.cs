namespace AeWeak.Engine.Sharding;

/// <summary>
/// Long work in pieces that any process may run. It keeps no state: built again from the same input and given the
/// finished pieces, it asks for the same next ones and ends in the same digits.
/// </summary>
/// <typeparam name="TResult">What it ends in.</typeparam>
internal interface IShardedWork<TResult>
    where TResult : class
{
    /// <summary>The result, or else the shards that it needs next. It may do work of its own that cannot be cut.</summary>
    Standing<TResult> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation);

    /// <summary>Runs one shard on the calling thread, in a few seconds or less. Its numbers may include NaN and infinities.</summary>
    double[] RunShard(string key, CancellationToken cancellation);
}

/// <summary>Where sharded work stands.</summary>
/// <typeparam name="TResult">What it ends in.</typeparam>
/// <param name="Result">Null until it is done.</param>
/// <param name="Needed">Keys of unfinished shards: ASCII, and at most 100 characters. More may follow once these are done.</param>
/// <param name="ShareOnceDone">The share of the whole work, up to 1, that will be done when these are; a guess if more may follow.</param>
internal sealed record Standing<TResult>(TResult? Result, IReadOnlyList<string> Needed, double ShareOnceDone)
    where TResult : class;
