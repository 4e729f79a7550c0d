namespace AeWeak.Engine.Tests.Analytic;

/// <summary>Short ways to run the formulas and to draw their inputs.</summary>
internal static class Formulas
{
    public static Valuation[] Closed(this Sde model, Market market, params StrikeOption[] options) => [.. Pricer.Price(model, market, options, new ClosedForm())];

    public static Valuation WithGreeks(this Sde model, Market market, StrikeOption option) => Pricer.Price(model, market, [option], new ClosedForm(), Outputs.Greeks)[0];

    public static European Call(double strike, double expiry) => new(Right.Call, strike, expiry);

    public static European Put(double strike, double expiry) => new(Right.Put, strike, expiry);

    public static double Between(this Random random, double low, double high) => low + ((high - low) * random.NextDouble());

    public static double LogBetween(this Random random, double low, double high) => Math.Exp(random.Between(Math.Log(low), Math.Log(high)));

    public static double OneOf(this Random random, params double[] values) => values[random.Next(values.Length)];

    /// <summary>A factory and its parameters, for a spot of 100 and about this lognormal volatility.</summary>
    public static (Func<double[], Sde> Model, double[] Parameters) Draw(this Random random, string type, double volatility)
    {
        var beta = random.OneOf(0, 1, 0.9999, random.NextDouble(), random.NextDouble());
        return type switch
        {
            "blackScholes" => (p => Sde.BlackScholes(p[0]), [volatility]),
            "bachelier" => (p => Sde.Bachelier(p[0]), [100 * volatility]),
            "cev" => (p => Sde.Cev(p[0], p[1]), [volatility * Math.Pow(100, 1 - beta), beta]),
            _ => (p => Sde.Heston(p[0], p[1], p[2], p[3], p[4]),
                [volatility * volatility, random.OneOf(0, random.LogBetween(0.1, 10)), random.LogBetween(0.02, 0.3), random.OneOf(0, 0.2, random.LogBetween(0.1, 2)), random.Between(-0.95, 0.95)]),
        };
    }
}
