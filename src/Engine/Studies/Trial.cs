using System.Diagnostics;
using AeWeak.Engine.Errors;
using AeWeak.Engine.Sharding;

namespace AeWeak.Engine.Studies;

/// <summary>
/// One method of a benchmark, timed. Its first call is a shard too, because a method with no shards of its own does
/// all its work there. A refusal is a result like any other.
/// </summary>
internal sealed class Trial(string name, PricingMethod method, Func<PricingMethod, IShardedWork<IReadOnlyList<Valuation>>> pricing)
    : IShardedWork<Measurement>
{
    /// <summary>Long enough for the runtime to optimise hot code, which it begins after 0.1 s.</summary>
    private const double RepeatSeconds = 0.25;

    /// <summary>Derivation and compilation are a small share of a run this long, so it is not repeated.</summary>
    private const double LongRunSeconds = 10;

    private static readonly Dictionary<string, double[]> NoShards = [];
    private readonly string _prefix = $"{name}.";

    public PricingMethod Method => method;

    public string StartKey => name;

    public bool Owns(string key) => key == StartKey || key.StartsWith(_prefix, StringComparison.Ordinal);

    public bool HasStarted(IReadOnlyDictionary<string, double[]> finished) => finished.ContainsKey(StartKey);

    public Standing<Measurement> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation)
    {
        if (!finished.TryGetValue(StartKey, out var start))
            return new(null, [StartKey], 0);
        if (TrialShard.Outcome(start) is { } whole)
            return new(whole, [], 1);

        // In order of key, so that neither the sum nor the failure named depends on which shard ended first.
        var shards = finished.Where(shard => shard.Key.StartsWith(_prefix, StringComparison.Ordinal))
            .OrderBy(shard => shard.Key, StringComparer.Ordinal)
            .ToArray();
        if (shards.Select(shard => TrialShard.Outcome(shard.Value)).FirstOrDefault(outcome => outcome is not null) is { } failed)
            return new(failed, [], 1);

        try
        {
            var own = shards.ToDictionary(shard => shard.Key[_prefix.Length..], shard => TrialShard.Numbers(shard.Value));
            var standing = pricing(method).Advance(own, cancellation);
            var seconds = TrialShard.Seconds(start) + shards.Sum(shard => TrialShard.Seconds(shard.Value));
            var result = standing.Result is { } valuations ? Measurement.Of(valuations, seconds) : null;
            return new(result, [.. standing.Needed.Select(key => _prefix + key)], standing.ShareOnceDone);
        }
        catch (Exception failure) when (Refusals.Is(failure))
        {
            return new(Measurement.Failed(failure), [], 1);
        }
    }

    public double[] RunShard(string key, CancellationToken cancellation)
    {
        try
        {
            if (key == StartKey)
                return Start(cancellation);
            var work = pricing(method);
            var (numbers, seconds) = Timed(() => work.RunShard(key[_prefix.Length..], cancellation));
            return TrialShard.OfNumbers(numbers, seconds);
        }
        catch (Exception failure) when (Refusals.Is(failure))
        {
            return TrialShard.OfOutcome(Measurement.Failed(failure));
        }
    }

    private static (T Value, double Seconds) Timed<T>(Func<T> work)
    {
        var started = Stopwatch.GetTimestamp();
        return (work(), Stopwatch.GetElapsedTime(started).TotalSeconds);
    }

    /// <summary>The least time of at least one run, and of as many as fit in <see cref="RepeatSeconds"/>.</summary>
    private static double Repeat<T>(Func<T> work, CancellationToken cancellation)
    {
        var (started, least) = (Stopwatch.GetTimestamp(), double.MaxValue);
        do
        {
            cancellation.ThrowIfCancellationRequested();
            least = Math.Min(least, Timed(work).Seconds);
        }
        while (Stopwatch.GetElapsedTime(started).TotalSeconds < RepeatSeconds);
        return least;
    }

    private double[] Start(CancellationToken cancellation)
    {
        // The first run also derives the weights and compiles the code, which later requests do not pay for.
        var (standing, seconds) = Timed(FirstCall);
        if (seconds < LongRunSeconds)
            seconds = Math.Min(seconds, standing.Result is null ? Timed(FirstCall).Seconds : Repeat(FirstCall, cancellation));
        if (standing.Result is { } valuations)
            return TrialShard.OfOutcome(Measurement.Of(valuations, seconds));

        // The shards are timed once each, so one of them warms their code up here.
        var work = pricing(method);
        Repeat(() => work.RunShard(standing.Needed[0], cancellation), cancellation);
        return TrialShard.OfNumbers([], seconds);

        Standing<IReadOnlyList<Valuation>> FirstCall() => pricing(method).Advance(NoShards, cancellation);
    }
}
