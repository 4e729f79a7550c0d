namespace AeWeak.Benchmarks;

/// <summary>The paper's operator at order 2 on its two examples. The grid is the same at any number of steps.</summary>
public class StepCount
{
    private static readonly Option[] Strip = [.. Enumerable.Range(5, 16).Select(k => new European(Right.Call, 10 * k, 1))];

    [Params("cev", "sabr")]
    public string Model { get; set; } = "";

    [Benchmark(Baseline = true)]
    public object Steps8() => Price(8);

    [Benchmark]
    public object Steps64() => Price(64);

    private IReadOnlyList<Valuation> Price(int steps) =>
        Pricer.Price(Model == "cev" ? Sde.Cev(4, 0.5) : Sde.Sabr(0.3, 1, 0.1, -0.5), Market.OfSpot(100), Strip, new Expansion(2, steps));
}
