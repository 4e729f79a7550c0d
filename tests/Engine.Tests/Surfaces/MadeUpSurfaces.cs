namespace AeWeak.Engine.Tests.Surfaces;

internal static class MadeUpSurfaces
{
    /// <summary>The same function of the level in each slice, from a hundredth of the spot to twenty times it.</summary>
    public static VolatilitySurface Of(Market market, Func<double, double, double> volatility, params double[] expiries)
    {
        double[] levels = [.. Enumerable.Range(-60, 101).Select(k => market.Spot * Math.Exp(0.075 * k))];
        return new(market, [.. expiries.Select(expiry => new SurfaceSlice(expiry, levels, [.. levels.Select(level => volatility(expiry, level))]))]);
    }

    /// <summary>As an index's are: a steep skew with a trough above the money, wings of up to 300%, and jumps from slice to slice.</summary>
    public static VolatilitySurface LikeAFit(Random random, Market market)
    {
        var (level, skew, expiry) = (Between(0.1, 0.5), Between(0.2, 0.9), Between(1, 40) / 365);
        List<SurfaceSlice> slices = [];
        for (; expiry < 4; expiry *= Between(1.15, 3.5))
        {
            var (own, trough, width) = (level * Between(0.8, 1.25), Between(0.4, 1), 1.2 * level * Math.Sqrt(expiry));
            double[] positions = [.. Enumerable.Range(-15, 26).Select(k => 0.2 * k)];
            slices.Add(new(
                expiry,
                [.. positions.Select(position => market.Forward(market.Spot, expiry) * Math.Exp(Math.Sinh(position) * Math.Min(width, 0.4)))],
                [.. positions.Select(position => Math.Min(own * Math.Exp(skew * (double.Hypot(position - trough, 0.3) - trough)) * Between(0.98, 1.02), 3))]));
        }

        return new(market, slices);

        double Between(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
    }

    public static Market DrawMarket(Random random, double spot = 100, double rateShift = 0)
    {
        var (rate, kind, amount) = ((0.06 * random.NextDouble()) + rateShift, random.Next(3), 0.3 + random.NextDouble());
        var market = Market.OfSpot(spot, rate, kind == 2 ? 0 : 0.015);
        market = kind == 0 ? market : market.WithRateCurve([new(0.1, rate), new(1, rate + 0.004), new(3, rate + 0.002)]);
        return kind == 2 ? market.WithDividends([.. Enumerable.Range(0, 16).Select(k => new Dividend(0.04 + (0.25 * k), amount))]) : market;
    }
}
