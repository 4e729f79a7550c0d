namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>One option under Black–Scholes, valued by methods that share no code with the engine.</summary>
internal sealed record BlackScholesCase(double Sigma, MarketData Market, Terms Terms)
{
    /// <summary>The default tolerance, as a share of the spot.</summary>
    public const double DefaultTolerance = 1e-5;

    /// <summary>The promised error of a Greek at the default tolerance, as a share of its size.</summary>
    private const double GreekTolerance = 1e-3;

    /// <summary>Of the logarithm of the spot, at expiry.</summary>
    public double Deviation => Sigma * Math.Sqrt(Terms.Expiry);

    /// <summary>The shortest distance in the logarithm over which the value bends: a large carry makes a thin layer at a boundary.</summary>
    public double LayerWidth => Math.Min(Deviation, Sigma * Sigma * Terms.Expiry / Math.Abs(Market.Carry(0, Terms.Expiry)));

    public Reference Value()
    {
        if (!Terms.KnocksIn)
            return WithoutKnockIn();
        var knockOut = Terms with { Barrier = Terms.IsUp ? BarrierKind.UpAndOut : BarrierKind.DownAndOut };
        return (this with { Terms = Terms.AsEuropean() }).Value() - (this with { Terms = knockOut }).Value();
    }

    /// <summary>The error that the engine promises to keep to, where the true value is <paramref name="value"/>.</summary>
    public double Promise(Measure measure, double value, double? tolerance = null)
    {
        var (spot, expiry) = (Market.Spot, Terms.Expiry);
        var looseness = (tolerance ?? (DefaultTolerance * spot)) / (DefaultTolerance * spot);
        if (measure == Measure.Price)
            return looseness * DefaultTolerance * spot;
        var move = spot * Math.Min(Deviation, 1);
        var atTheMoney = measure switch
        {
            Measure.Delta => 0.5,
            Measure.Gamma => 0.4 / move,
            Measure.Theta => 0.2 * move / expiry,
            Measure.Rho => 0.5 * spot * expiry,
            _ => 0.4 * move / Sigma,
        };
        return GreekTolerance * Math.Max(Math.Abs(value), atTheMoney) * Math.Max(looseness, 1);
    }

    /// <summary>Theta by the pricing equation, where the option lives on and the short rates keep their dates.</summary>
    public double Decay(double price, double delta, double gamma)
    {
        var (spot, rate, yield) = (Market.Spot, Market.Rates.At(0), Market.Yields.At(0));
        return (rate * price) - ((rate - yield) * spot * delta) - (0.5 * Sigma * Sigma * spot * spot * gamma);
    }

    /// <summary>Levels that the spot keeps between at a time, but for a chance of so many deviations. The lower may be negative.</summary>
    public (double Low, double High) Range(double time, double deviations)
    {
        var (carry, spread) = (Market.Carry(0, time), (deviations * Sigma * Math.Sqrt(time)) + (0.5 * Sigma * Sigma * time));
        var paid = Market.DividendsUntil(time).Sum(dividend => dividend.Amount * Math.Exp(Market.Carry(dividend.Time, time)));
        return ((Market.Spot * Math.Exp(carry - spread)) - paid, Market.Spot * Math.Exp(carry + spread));
    }

    private Reference WithoutKnockIn() => Terms.Product switch
    {
        Product.ContinuousBarrier when Terms.IsHitAt(Market.Spot) => new(new double[6], new double[6]),
        Product.ContinuousBarrier when Market.Rates.IsFlat && Market.Yields.IsFlat && Market.DividendsUntil(Terms.Expiry) is [] => Reflection.Value(this),
        Product.ContinuousBarrier or Product.American => ExtrapolatedGrid.Value(this),
        _ => Quadrature.Value(this),
    };
}
