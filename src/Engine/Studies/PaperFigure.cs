namespace AeWeak.Engine.Studies;

/// <summary>A line of a figure: the error of a scheme, or that error times a factor, which predicts another scheme's.</summary>
internal sealed record FigureCurve(string Name, Scheme Scheme, double? PredictionFactor = null);

/// <summary>What one of the paper's figures plots against the strike.</summary>
/// <param name="Number">As in the paper.</param>
/// <param name="Subject">What sets it apart from other figures of its example.</param>
/// <param name="Example">The model and the expiry.</param>
/// <param name="IsRate">Whether errors are in per cent of the exact price, or in the price's units.</param>
/// <param name="Curves">Its lines.</param>
internal sealed record PaperFigure(int Number, string Subject, PaperExample Example, bool IsRate, IReadOnlyList<FigureCurve> Curves)
{
    private const string Rates = "error rates";

    public static IReadOnlyList<PaperFigure> All { get; } =
    [
        new(1, Rates, PaperExample.LocalOneYear, IsRate: true, [Error(1, 1), Error(1, 2), Error(1, 3), Error(2, 1), Error(2, 2)]),
        new(2, Rates, PaperExample.LocalTenYears, IsRate: true, [Error(1, 1), Error(1, 2), Error(1, 3), Error(2, 1), Error(2, 2)]),
        new(3, Rates, PaperExample.StochasticOneYear, IsRate: true, [Error(1, 1), Error(1, 2)]),
        new(4, Rates, PaperExample.StochasticTwoYears, IsRate: true, [Error(1, 1), Error(1, 2)]),
        new(5, "one more step", PaperExample.LocalOneYear, IsRate: false, [Error(1, 2), Error(1, 3), WithOneMoreStep(1, 2)]),
        new(6, "one more order", PaperExample.LocalOneYear, IsRate: false, [Error(1, 2), Error(2, 2), WithOneMoreOrder(1, 2)]),
        new(7, "time grids for m = 1, n = 2", PaperExample.LocalOneYear, IsRate: false, ByPartition(steps: 2)),
        new(8, "time grids for m = 1, n = 3", PaperExample.LocalOneYear, IsRate: false, ByPartition(steps: 3)),
    ];

    public string Title => $"Figure {Number}. {Example.Title}: {Subject}";

    private static FigureCurve Error(int m, int n) => new($"m = {m}, n = {n}", new(m, n));

    /// <summary>Section 5.3's first rule: error(m, n + 1) ≈ error(m, n) (n / (n + 1))^(m/2).</summary>
    private static FigureCurve WithOneMoreStep(int m, int n) =>
        new($"m = {m}, n = {n + 1}, predicted", new(m, n), Math.Pow(n / (n + 1.0), m / 2.0));

    /// <summary>Its second rule: error(m + 1, n) ≈ error(m, n) ε / √n.</summary>
    private static FigureCurve WithOneMoreOrder(int m, int n) =>
        new($"m = {m + 1}, n = {n}, predicted", new(m, n), PaperExample.Epsilon / Math.Sqrt(n));

    private static FigureCurve[] ByPartition(int steps) =>
        Array.ConvertAll([0.1, 0.33, 0.5, 1, 1.5, 2], gamma => new FigureCurve($"γ = {gamma}", new(1, steps, gamma)));
}
