using System.Diagnostics;
using AeWeak.Engine.Analytic;

namespace AeWeak.Benchmarks;

/// <summary>Our side of the comparison with QuantLib, and the ratios that need no peer. Times are in seconds.</summary>
internal static class Measurements
{
    private static readonly double[] ToleranceFactors = [1, 100, 10, 0.1, 0.01];

    public static object Strips() => Strip.All.ToDictionary(strip => strip.Name, strip => new
    {
        // QuantLib refuses β = 1, so it gets this model's true prices.
        PeerTruth = Truth(strip == Strip.PaperSabr ? strip with { Model = _ => Sde.Sabr(0.3 * Math.Pow(100, 1e-4), 0.9999, 0.1, -0.5) } : strip),
        Adaptive = ToleranceFactors.Select(factor => Point(strip, new Adaptive(factor * strip.Tolerance), factor == 1 ? 1 : 0.15)).ToArray(),
        ClosedForm = strip == Strip.PaperCev || strip == Strip.Heston ? Stopwatches.Median(strip.Call(new ClosedForm()), 1) : (double?)null,
        Greeks = Ratio(strip.Call(outputs: Outputs.Greeks), strip.Call()),
    });

    public static Dictionary<string, double> Ratios()
    {
        var first = Strip.PaperSabr.Call();
        var book = Enumerable.Range(0, 1000).Select(Option (i) => new European(Right.Call, 60 + (i % 50 * 2), 0.05 * (1 + (i / 50)))).ToArray();
        return new()
        {
            ["The first strip over Hagan's formula alone"] = Ratio<object>(first, HaganStrip),
            ["The first strip over a request for `hagan`"] = Ratio(first, Strip.PaperSabr.Call(new Hagan())),
            ["Typed over built-in: the first strip"] = Ratio((Strip.PaperSabr with { Model = factor => TypedSabr(0.3 * factor, 1, 0.1, -0.5) }).Call(), first),
            ["Typed over built-in: SABR on the grid"] = Ratio((Strip.LongSabr with { Model = factor => TypedSabr(2.5 * factor, 0.5, 0.4, -0.3) }).Call(), Strip.LongSabr.Call()),
            ["1,000 Heston options over 20 expiries over the last one's strip"] = Ratio(Strip.Heston.Call(options: book), Strip.Heston.Call()),
            ["1,000 SABR options over 20 expiries over the last one's strip"] = Ratio(
                Strip.LongSabr.Call(options: [.. book.Cast<European>().Select(option => new European(Right.Call, option.Strike, 5 * option.Expiry))]), Strip.LongSabr.Call()),
            ["A sweep's multiply-add rate over a plain loop's"] = SweepRate.OverPlainLoop(),
            ["Kilobytes allocated by the first strip"] = Allocated(() => first(1)) / 1024.0,
        };
    }

    /// <summary>The time to 1e-4 of the spot under double Heston, with the same confidence for both methods.</summary>
    public static object Simulation()
    {
        var model = Sde.Parse(new SdeDefinition(
        [
            new("S", "(r - q) * S", ["sqrt(v) * S", "sqrt(w) * S", "0", "0"]),
            new("v", "0.8 * (0.03 - v)", ["0", "0", "0.2 * sqrt(v)", "0"]) { Initial = 0.03, LowerBound = 0 },
            new("w", "5 * (0.025 - w)", ["0", "0", "0", "0.45 * sqrt(w)"]) { Initial = 0.015, LowerBound = 0 },
        ])
        { Correlation = [[1, 0, -0.4, 0], [0, 1, 0, -0.8], [-0.4, 0, 1, 0], [0, -0.8, 0, 1]] });
        var (market, options) = (Market.OfSpot(100, 0.03, 0.01), Strip.Heston.Options());
        Pricer.Price(model, market, options, new Auto(0.3));
        var (auto, autoSeconds) = Timed(() => Pricer.Price(model, market, options, new Auto(0.01)));

        // Euler's bias falls as 1/n and its noise as 1/√N, so a coarse run and a sample of paths give its cheapest settings.
        var coarse = Pricer.Price(model, market, options, new Euler(8, 20_000_000));
        var biasTimesSteps = 8 * coarse.Zip(auto, (rough, exact) => Math.Abs(rough.Price - exact.Price)).Max();
        var deviation = coarse.Max(result => result.StandardError!.Value) * Math.Sqrt(2e7);
        var (steps, paths) = ((int)Math.Ceiling(biasTimesSteps / (0.01 / 3)), Math.Pow(3.3 * deviation / (0.01 * 2 / 3), 2));
        var sample = Timed(() => Pricer.Price(model, market, options, new Euler(steps, 500_000))).Seconds;
        var pathSteps = Timed(() => Pricer.Price(Sde.BlackScholes(0.2), market, [options[5]], new Euler(1000, 400_000))).Seconds;
        return new { AutoSeconds = autoSeconds, AutoEstimate = auto.Max(result => result.ErrorEstimate), EulerSteps = steps, EulerPaths = paths, EulerSeconds = sample * paths / 5e5, PathStepsPerSecond = 4e8 / pathSteps };
    }

    private static (T Result, double Seconds) Timed<T>(Func<T> call)
    {
        var start = Stopwatch.GetTimestamp();
        return (call(), Stopwatch.GetElapsedTime(start).TotalSeconds);
    }

    private static double Ratio<T>(Func<double, T> over, Func<double, T> under) => Stopwatches.Medians([over, under]) is var times ? times[0] / times[1] : 0;

    /// <summary>A closed form, or for SABR our own price at a far tighter tolerance, which QuantLib's prices then confirm.</summary>
    private static double[] Truth(Strip strip) => [.. strip.Call(new Auto(strip.Tolerance / 300))(1).Select(result => result.Price)];

    private static object Point(Strip strip, Adaptive method, double seconds) => new
    {
        method.Tolerance,
        Seconds = Stopwatches.Median(strip.Call(method), seconds),
        Error = strip.Call(method)(1).Zip(Truth(strip), (result, truth) => Math.Abs(result.Price - truth)).Max(),
    };

    private static object HaganStrip(double factor)
    {
        var (smile, sum) = (new HaganSmile(100, 0.3 * factor, 1, 0.1, -0.5, 1, IsNormal: false), 0.0);
        for (var k = 5; k <= 20; k++)
            sum += smile.European(10 * k, k < 10 ? -1 : 1);
        return sum;
    }

    private static Sde TypedSabr(double alpha, double beta, double nu, double rho) => Sde.Parse(
        new SdeDefinition([new("S", "(r - q) * S", ["a * S^beta", "0"]) { LowerBound = 0 }, new("a", "0", ["0", "nu * a"]) { Initial = alpha }])
        {
            Parameters = new Dictionary<string, double> { ["beta"] = beta, ["nu"] = nu },
            Correlation = [[1, rho], [rho, 1]],
        });

    private static long Allocated(Action call)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        call();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
