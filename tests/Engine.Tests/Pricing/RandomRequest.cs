namespace AeWeak.Engine.Tests.Pricing;

/// <summary>A seeded CEV or Heston request, over ranges well past those that desks use.</summary>
internal sealed record RandomRequest(string Description, Sde Model, Market Market, Option[] Options, double Tolerance)
{
    public static RandomRequest Of(int seed)
    {
        var random = new Random(seed * 7919);
        var (spot, volatility, expiry) = (Geometric(0.01, 5000), Geometric(0.05, 0.9), Geometric(1 / 365.0, 30));
        var (rate, yield) = (Even(-0.02, 0.08), Even(0, 0.04));
        double[] p = seed % 2 == 0 ? [Even(0, 1)] : [volatility * volatility, Geometric(0.1, 10), Math.Pow(Geometric(0.1, 0.6), 2), Geometric(0.05, 1.5), Even(-0.95, 0.6)];
        var model = p.Length == 1 ? Sde.Cev(volatility * Math.Pow(spot, 1 - p[0]), p[0]) : Sde.Heston(p[0], p[1], p[2], p[3], p[4]);

        var digital = random.Next(5) == 0;
        var deviation = Math.Min(volatility * Math.Sqrt(expiry), 1.2);
        Option[] options = [.. Enumerable.Range(0, 5).Select(Option (_) =>
        {
            var (right, strike) = (random.Next(2) == 0 ? Right.Call : Right.Put, spot * Math.Exp(((rate - yield) * expiry) + (deviation * Even(-3, 3))));
            return digital ? new Digital(right, strike, expiry) : new European(right, strike, expiry);
        })];
        var share = Geometric(1e-6, 1e-3);
        var description = $"seed {seed}: {(p.Length == 1 ? "cev" : "heston")} {string.Join(' ', p.Select(value => $"{value:G3}"))}, volatility {volatility:G3}, expiry {expiry:G3}, carry {rate - yield:G2}, tolerance {share:G2}{(digital ? ", digital" : "")}";
        return new RandomRequest(description, model, Market.OfSpot(spot, rate, yield), options, share * (digital ? 1 : spot));

        double Even(double low, double high) => double.Lerp(low, high, random.NextDouble());
        double Geometric(double low, double high) => Math.Exp(Even(Math.Log(low), Math.Log(high)));
    }
}
