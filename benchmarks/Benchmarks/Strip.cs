namespace AeWeak.Benchmarks;

/// <summary>Sixteen out-of-the-money options on a spot of 100, under a model that a factor near 1 moves from call to call.</summary>
/// <param name="Name">As the comparison script knows it.</param>
/// <param name="Model">Given that factor.</param>
/// <param name="Expiry">In years.</param>
/// <param name="Tolerance">The absolute error to reach.</param>
internal sealed record Strip(string Name, Func<double, Sde> Model, double Expiry, double Tolerance)
{
    public static Strip PaperSabr { get; } = new("sabr-paper", factor => Sde.Sabr(0.3 * factor, 1, 0.1, -0.5), 1, 1e-4);

    public static Strip PaperCev { get; } = new("cev-1y", factor => Sde.Cev(4 * factor, 0.5), 1, 1e-4);

    public static Strip LongCev { get; } = PaperCev with { Name = "cev-10y", Expiry = 10, Tolerance = 1e-3 };

    public static Strip LongSabr { get; } = new("sabr-5y", factor => Sde.Sabr(2.5 * factor, 0.5, 0.4, -0.3), 5, 5e-3);

    public static Strip Heston { get; } = new("heston", factor => Sde.Heston(0.04 * factor, 4, 0.25, 1, -0.5), 1, 2e-3) { Market = Market.OfSpot(100, 0.01, 0.02) };

    public static Strip[] All => [PaperSabr, PaperCev, LongCev, LongSabr, Heston];

    public Market Market { get; init; } = Market.OfSpot(100);

    public Option[] Options() => [.. Enumerable.Range(5, 16).Select(k => new European(k < 10 ? Right.Put : Right.Call, 10 * k, Expiry))];

    /// <summary>One call, from building the model to its prices.</summary>
    public Func<double, IReadOnlyList<Valuation>> Call(PricingMethod? method = null, Outputs outputs = Outputs.None, Option[]? options = null)
    {
        (options, method) = (options ?? Options(), method ?? new Adaptive(Tolerance));
        return factor => Pricer.Price(Model(factor), Market, options, method, outputs);
    }
}
