namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>A continuous knock-out on a flat market, by the method of images. The Greeks are differences of the formula.</summary>
internal static class Reflection
{
    public static Reference Value(BlackScholesCase one) => Reference.Between(Differences(one, 0.01), Differences(one, 0.005));

    private static double[] Differences(BlackScholesCase one, double share)
    {
        var (spot, sigma, rate) = (one.Market.Spot, one.Sigma, one.Market.Rates.At(0));
        var price = Price(one, spot, sigma, rate);

        // The formula is smooth across the barrier, so a difference may step over it.
        var (delta, gamma) = Derivatives(move => Price(one, spot + move, sigma, rate), share * spot * Math.Min(one.LayerWidth, 1));
        var rho = Derivatives(move => Price(one, spot, sigma, rate + move), share * one.LayerWidth / one.Terms.Expiry).First;
        var vega = Derivatives(move => Price(one, spot, sigma + move, rate), share * sigma).First;
        return [price, delta, gamma, one.Decay(price, delta, gamma), rho, vega];
    }

    /// <summary>Central differences of order 4.</summary>
    private static (double First, double Second) Derivatives(Func<double, double> f, double step)
    {
        var (farDown, down, up, farUp) = (f(-2 * step), f(-step), f(step), f(2 * step));
        return (((8 * (up - down)) - (farUp - farDown)) / (12 * step), ((16 * (up + down)) - (farUp + farDown) - (30 * f(0))) / (12 * step * step));
    }

    private static double Price(BlackScholesCase one, double spot, double sigma, double rate)
    {
        var terms = one.Terms;
        var (carry, deviation) = (rate - one.Market.Yields.At(0), sigma * Math.Sqrt(terms.Expiry));

        // The option pays between these levels.
        var low = Math.Max(terms.IsUp ? 0 : terms.Level, terms.Right == Right.Call ? terms.Strike : 0);
        var high = Math.Min(terms.IsUp ? terms.Level : double.PositiveInfinity, terms.Right == Right.Put ? terms.Strike : double.PositiveInfinity);
        if (low >= high)
            return 0;
        var image = Payment(terms.Level * terms.Level / spot);
        var logWeight = ((2 * carry / (sigma * sigma)) - 1) * Math.Log(terms.Level / spot);
        return Math.Exp(-rate * terms.Expiry) * (Payment(spot) - (image > 0 ? Math.Exp(logWeight + Math.Log(image)) : 0));

        double Payment(double start)
        {
            var forward = start * Math.Exp(carry * terms.Expiry);
            var (from, to) = (Math.Log(low / forward) / deviation, Math.Log(high / forward) / deviation);
            var (asset, cash) = (Chance(from - (deviation / 2), to - (deviation / 2)), Chance(from + (deviation / 2), to + (deviation / 2)));
            return terms.Sign * ((forward * asset) - (terms.Strike * cash));
        }
    }

    /// <summary>Taken in the lower tail, since the image's weight magnifies any cancellation.</summary>
    private static double Chance(double from, double to) => from > 0 ? Exact.Phi(-from) - Exact.Phi(-to) : Exact.Phi(to) - Exact.Phi(from);
}
