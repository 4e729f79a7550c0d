using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Jobs.Types;

/// <summary>The same shards, with the result that they end in turned into another.</summary>
internal sealed class MappedWork<TResult, TMapped>(IShardedWork<TResult> work, Func<TResult, TMapped> map) : IShardedWork<TMapped>
    where TResult : class
    where TMapped : class
{
    public Standing<TMapped> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation)
    {
        var standing = work.Advance(finished, cancellation);
        return new(standing.Result is { } result ? map(result) : null, standing.Needed, standing.ShareOnceDone);
    }

    public double[] RunShard(string key, CancellationToken cancellation) => work.RunShard(key, cancellation);
}
