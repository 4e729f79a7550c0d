using AeWeak.Engine.Sharding;
using AeWeak.Engine.Studies;

namespace AeWeak.Engine.Tests.Studies;

public class BenchmarkTests
{
    private static readonly Sde Cev = Sde.Cev(4, 0.5);
    private static readonly Market Spot = Market.OfSpot(100);
    private static readonly Option[] Calls = [.. Enumerable.Range(5, 16).Select(tens => new European(Right.Call, 10 * tens, 1))];

    [Fact]
    public void Errors_on_the_papers_model_are_those_of_a_separate_implementation()
    {
        var report = Run([new Expansion(1, 1), new Expansion(1, 2), new Expansion(2, 2)], new ClosedForm());
        Assert.Equal(["0.119", "0.0496", "0.00661"], report.Methods.Select(method => $"{method.LargestError:G3}"));
        Assert.All(report.Methods, method => Assert.Equal(Math.Sqrt(method.Errors.Average(error => error * error)), method.RmsError, tolerance: 1e-15));
        Assert.All(report.Methods, method => Assert.Null(method.Measurement.StandardError));
        Assert.Equal(Math.Log2(report.Methods[0].RmsError / report.Methods[1].RmsError), Assert.Single(report.Convergence).Order!.Value, tolerance: 1e-12);
    }

    [Fact]
    public void A_method_keeps_the_digits_and_warnings_that_it_has_alone()
    {
        Option[] options = [new European(Right.Call, 100, 10)];
        var method = new Expansion(4, 4);
        var alone = Assert.Single(Pricer.Price(Cev, Spot, options, method));
        var measured = Shards.Finish(() => new Benchmark(Cev, Spot, options, [method], new ClosedForm())).Methods[0].Measurement;
        Assert.Equal([new MeasuredPrice(alone.Price, null, null)], measured.Estimates);
        Assert.NotEmpty(alone.Warnings);
        Assert.Equal(alone.Warnings, measured.Warnings);
    }

    [Fact]
    public void A_refused_method_spoils_no_other()
    {
        var report = Run([new Hagan(), new Expansion(1, 1)], new ClosedForm());
        var alone = Assert.Throws<InvalidInputException>(() => Pricer.Price(Cev, Spot, Calls, new Hagan()));
        Assert.Equal(alone.Errors, Assert.IsType<InvalidInputException>(report.Methods[0].Measurement.Failure).Errors);
        Assert.Equal(0.119, report.Methods[1].LargestError, tolerance: 5e-4);
    }

    [Fact]
    public void A_simulation_past_the_work_limit_or_lost_in_noise_is_said_to_be_so()
    {
        var report = Run([new Euler(100_000, 10_000_000_000), new Euler(64, 1000), new Euler(128, 1000)], new ClosedForm());
        Assert.IsType<WorkLimitException>(report.Methods[0].Measurement.Failure);
        Assert.Null(Assert.Single(report.Convergence).Order);
        Assert.Contains("may be noise", report.Convergence[0].Note);
    }

    [Fact]
    public void A_refused_reference_ends_the_work_before_any_method_runs()
    {
        var finished = new Dictionary<string, double[]>();
        var refusal = Assert.Throws<InvalidInputException>(() => Shards.Finish(() => new Benchmark(Cev, Spot, Calls, [new Expansion(1, 1)], new Hagan()), finished));
        Assert.Equal("reference.type", Assert.Single(refusal.Errors).Path);
        Assert.Single(finished);
    }

    [Fact]
    public void A_sharded_method_stays_sharded_and_its_time_is_the_sum_over_its_shards()
    {
        var finished = new Dictionary<string, double[]>();
        var report = Shards.Finish(Build, finished);
        Assert.Equal(["m0", "m0.0", "m0.1", "m1", "m1.0", "m1.1", "m1.2", "reference", "reference.0"], finished.Keys.Order(StringComparer.Ordinal));
        Assert.Equal([1 + 2 - 1, 1 + 2 + 3 - 1], report.Methods.Select(method => method.Errors[0]));

        var twoSecondsEach = finished.ToDictionary(shard => shard.Key, shard => TrialShard.OfNumbers(TrialShard.Numbers(shard.Value), seconds: 2));
        Assert.Equal([6, 8], Shards.Finish(Build, twoSecondsEach).Methods.Select(method => method.Measurement.Seconds));

        static Benchmark Build() => new([new Euler(2, 128), new Euler(3, 128)], new Euler(1, 128), method => new Counting(((Euler)method).Steps));
    }

    [Fact]
    public void A_shard_that_fails_fails_only_its_method()
    {
        var report = Shards.Finish(() => new Benchmark([new Euler(3, 128), new Euler(2, 128)], new Euler(1, 128), method => new Counting(((Euler)method).Steps, failing: "2")));
        Assert.Equal("Shard 2 overflowed.", Assert.IsType<NumericalFailureException>(report.Methods[0].Measurement.Failure).Message);
        Assert.Equal([2], report.Methods[1].Errors);
    }

    [Theory]
    [InlineData(0, 1, "methods")]
    [InlineData(Benchmark.MethodLimit + 1, 1, "methods")]
    [InlineData(1, 0, "request.options")]
    [InlineData(1, Benchmark.OptionLimit + 1, "request.options")]
    public void Counts_are_limited(int methods, int options, string path)
    {
        var refusal = Assert.Throws<InvalidInputException>(() => new Benchmark(Cev, Spot, [.. Enumerable.Repeat(Calls[0], options)], [.. Enumerable.Repeat(new Auto(), methods)], new Auto()));
        Assert.Equal(path, Assert.Single(refusal.Errors).Path);
    }

    private static BenchmarkReport Run(PricingMethod[] methods, PricingMethod reference) => Shards.Finish(() => new Benchmark(Cev, Spot, Calls, methods, reference));

    /// <summary>Prices one option at 1 + 2 + … + count, with a shard for each term, asked for one at a time.</summary>
    private sealed class Counting(int count, string? failing = null) : IShardedWork<IReadOnlyList<Valuation>>
    {
        public Standing<IReadOnlyList<Valuation>> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation) => finished.Count < count
            ? new(null, [$"{finished.Count}"], (finished.Count + 1.0) / count)
            : new([new Valuation(finished.Values.Sum(shard => shard.Single()), null, new MethodRun("euler"), [])], [], 1);

        public double[] RunShard(string key, CancellationToken cancellation) =>
            key == failing ? throw new NumericalFailureException($"Shard {key} overflowed.") : [key[0] - '0' + 1];
    }
}
