using AeWeak.Engine.Sharding;

namespace AeWeak.Engine.Tests.Studies;

internal static class Shards
{
    /// <summary>Runs work as a job does: built afresh for every call, and one shard at a time, here last first.</summary>
    public static TResult Finish<TResult>(Func<IShardedWork<TResult>> build, Dictionary<string, double[]>? finished = null)
        where TResult : class
    {
        finished ??= [];
        while (true)
        {
            var standing = build().Advance(finished, CancellationToken.None);
            if (standing.Result is { } result)
                return result;
            Assert.InRange(standing.ShareOnceDone, 0, 1);
            Assert.All(standing.Needed, key => Assert.Matches("^[ -~]{1,100}$", key));
            finished.Add(standing.Needed[^1], build().RunShard(standing.Needed[^1], CancellationToken.None));
        }
    }
}
