namespace AeWeak.Benchmarks;

/// <summary>An American option, or with a barrier a European that it knocks out. The comparison script builds QuantLib's from these fields.</summary>
/// <param name="Title">Of its row.</param>
/// <param name="Heston">The parameters v0, κ, θ, ξ and ρ.</param>
/// <param name="Spot">The tolerance is 1e-4 of it.</param>
/// <param name="Rate">Flat.</param>
/// <param name="Yield">Flat.</param>
/// <param name="IsCall">Or a put.</param>
/// <param name="Strike">In the spot's units.</param>
/// <param name="Expiry">In years.</param>
/// <param name="Barrier">Watched continuously.</param>
internal sealed record HestonProduct(string Title, double[] Heston, double Spot, double Rate, double Yield, bool IsCall, double Strike, double Expiry, double? Barrier = null)
{
    private static readonly HestonProduct[] All =
    [
        new("American put, ξ = 0.9, T = 0.25", [0.25, 5, 0.16, 0.9, 0.1], 10, 0.1, 0, IsCall: false, 10, 0.25),
        new("American put, ξ = 0.5, T = 1", [0.04, 2, 0.04, 0.5, -0.7], 100, 0.05, 0, IsCall: false, 100, 1),
        new("Down-and-out call at 85, ξ = 0.35, T = 1", [0.04, 2, 0.04, 0.35, 0], 100, 0.03, 0.03, IsCall: true, 100, 1, 85),
        new("Up-and-out call at 130, ξ = 0.5, T = 1", [0.04, 2, 0.04, 0.5, -0.7], 100, 0.05, 0, IsCall: true, 100, 1, 130),
    ];

    /// <summary>The truth is our own price at a far tighter tolerance, which QuantLib's prices then confirm.</summary>
    public static object Measure() => Array.ConvertAll(All, product =>
    {
        var tolerance = 1e-4 * product.Spot;
        var truth = product.Price(1, tolerance / 30);
        return new
        {
            Product = product,
            Tolerance = tolerance,
            Truth = truth,
            Error = Math.Abs(product.Price(1, tolerance) - truth),
            Seconds = Stopwatches.Median(factor => product.Price(factor, tolerance), 1),
        };
    });

    private double Price(double factor, double tolerance)
    {
        var right = IsCall ? Right.Call : Right.Put;
        Option option = Barrier is { } level ? new BarrierOption(right, Strike, Expiry, level < Spot ? BarrierKind.DownAndOut : BarrierKind.UpAndOut, level) : new American(right, Strike, Expiry);
        return Pricer.Price(Sde.Heston(Heston[0] * factor, Heston[1], Heston[2], Heston[3], Heston[4]), Market.OfSpot(Spot, Rate, Yield), [option], new Adaptive(tolerance))[0].Price;
    }
}
