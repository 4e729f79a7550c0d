using System.Diagnostics;

namespace AeWeak.Engine.Sharding;

/// <summary>Work that cannot be cut, and runs in one step of a job.</summary>
internal sealed class UnshardedWork<TResult>(Func<CancellationToken, TResult> run) : IShardedWork<TResult>
    where TResult : class
{
    public Standing<TResult> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation) => new(run(cancellation), [], 1);

    public double[] RunShard(string key, CancellationToken cancellation) => throw new UnreachableException();
}
