using System.Diagnostics;

namespace AeWeak.Benchmarks;

internal static class Stopwatches
{
    /// <summary>The median seconds of a warm call. Each call gets a new factor near 1, so that no result can be reused.</summary>
    public static double Median<T>(Func<double, T> call, double seconds = 0.5) => Medians([call], seconds)[0];

    /// <summary>The calls take turns, so that a drift of the machine's speed leaves their ratios alone.</summary>
    public static double[] Medians<T>(Func<double, T>[] calls, double seconds = 1)
    {
        const int rounds = 20;
        var times = Array.ConvertAll(calls, _ => new List<double>());
        var count = 0;

        // .NET recompiles hot code in the background, which on one core takes a while.
        for (var start = Stopwatch.GetTimestamp(); seconds >= 1 && Stopwatch.GetElapsedTime(start).TotalSeconds < 1.5;)
            Array.ForEach(calls, call => call(1));
        for (var round = 0; round < rounds; round++)
        {
            for (var i = 0; i < calls.Length; i++)
            {
                var end = Stopwatch.GetTimestamp() + (seconds * 2 * Stopwatch.Frequency / rounds / calls.Length);
                for (long start, now = 0; now < end;)
                {
                    start = Stopwatch.GetTimestamp();
                    GC.KeepAlive(calls[i](1 + (1e-9 * (++count % 100_000))));
                    now = Stopwatch.GetTimestamp();

                    // The first half warms the code.
                    if (round >= rounds / 2)
                        times[i].Add((double)(now - start) / Stopwatch.Frequency);
                }
            }
        }

        return Array.ConvertAll(times, list => list.Order().ElementAt(list.Count / 2));
    }
}
