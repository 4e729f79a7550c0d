namespace AeWeak.Engine.Studies;

/// <summary>The paper's operator with its m, n and γ.</summary>
internal readonly record struct Scheme(int Order, int Steps, double PartitionExponent = 1);

/// <summary>A model and an expiry of section 5 of Takahashi and Yamada (2016), with the method that gives its exact prices.</summary>
internal sealed record PaperExample(string Key, string Title, Sde Model, double Expiry, PricingMethod Exact)
{
    /// <summary>The ε of the local volatility ε √(S₀ S).</summary>
    public const double Epsilon = 0.4;

    private const double Spot = 100;

    /// <summary>SABR has no closed form, so its exact prices come from a grid, with an error too small to show in a figure.</summary>
    private const double ExactTolerance = 2e-6;

    /// <summary>Those of the paper's search for γ. It names no others.</summary>
    public static IReadOnlyList<double> Strikes { get; } = [.. Enumerable.Range(5, 16).Select(tens => 10.0 * tens)];

    public static PaperExample LocalOneYear { get; } = Local(1);

    public static PaperExample LocalTenYears { get; } = Local(10);

    public static PaperExample StochasticOneYear { get; } = Stochastic(1);

    public static PaperExample StochasticTwoYears { get; } = Stochastic(2);

    public IReadOnlyList<Valuation> ExactPrices(CancellationToken cancellation) => Price(Exact, cancellation);

    public double[] Prices(Scheme scheme, CancellationToken cancellation)
    {
        var method = new Expansion(scheme.Order, scheme.Steps, scheme.PartitionExponent);
        return [.. Price(method, cancellation).Select(valuation => valuation.Price)];
    }

    private static PaperExample Local(int years) =>
        new($"cev-{years}", $"Local volatility, T = {years}", Sde.Cev(Epsilon * Math.Sqrt(Spot), beta: 0.5), years, new ClosedForm());

    private static PaperExample Stochastic(int years)
    {
        var model = Sde.Sabr(alpha: 0.3, beta: 1, nu: 0.1, rho: -0.5);
        return new($"sabr-{years}", $"Stochastic volatility, T = {years}", model, years, new Adaptive(ExactTolerance));
    }

    /// <summary>Out-of-the-money options, as the paper speaks of "deep OTM calls and puts".</summary>
    private IReadOnlyList<Valuation> Price(PricingMethod method, CancellationToken cancellation)
    {
        Option[] options = [.. Strikes.Select(strike => new European(strike < Spot ? Right.Put : Right.Call, strike, Expiry))];
        return Pricer.Price(Model, Market.OfSpot(Spot), options, method, cancellation: cancellation);
    }
}
