namespace AeWeak.Benchmarks;

/// <summary>The paper's operator at order 2 on its two examples. The grid is the same at any number of steps.</summary>
public class StepCount
{
    private static readonly Option[] Options = Strip.PaperCev.Options();

    [Params("cev", "sabr")]
    public string Model { get; set; } = "";

    [Benchmark(Baseline = true)]
    public object Steps8() => Price(8);

    [Benchmark]
    public object Steps64() => Price(64);

    private IReadOnlyList<Valuation> Price(int steps) =>
        (Model == "cev" ? Strip.PaperCev : Strip.PaperSabr).Call(new Expansion(2, steps), options: Options)(1);
}
