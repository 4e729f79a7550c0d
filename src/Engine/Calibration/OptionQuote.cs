using AeWeak.Engine.Errors;

namespace AeWeak.Engine;

/// <summary>
/// What a market says of one European option: an expiry, a strike, and either a volatility or a <see cref="Right"/> with prices.
/// Prices beat volatilities. A quote that is well formed but stale or empty is set aside, and fails no fit.
/// </summary>
public sealed record OptionQuote
{
    /// <summary>10,000%, as for the volatility of a model.</summary>
    private const double GreatestVolatility = 100;

    /// <summary>Years from today.</summary>
    public required double Expiry { get; init; }

    /// <summary>In the underlying's units. Give this or <see cref="StrikeOffset"/>.</summary>
    public double? Strike { get; init; }

    /// <summary>The strike less the forward.</summary>
    public double? StrikeOffset { get; init; }

    /// <summary>Call or put; required beside prices.</summary>
    public Right? Right { get; init; }

    /// <summary>Today's price of one unit. If it is null or lies outside the bid and the ask, their middle is used.</summary>
    public double? Price { get; init; }

    /// <summary>The best price to sell at.</summary>
    public double? Bid { get; init; }

    /// <summary>The best price to buy at.</summary>
    public double? Ask { get; init; }

    /// <summary>Black's, with the market's volatility shift; 0.2 is 20%.</summary>
    public double? ImpliedVolatility { get; init; }

    /// <summary>Bachelier's, in the underlying's units.</summary>
    public double? ImpliedNormalVolatility { get; init; }

    /// <summary>The underlying's forward to this expiry. It beats the market's, and that of put-call parity.</summary>
    public double? Forward { get; init; }

    /// <summary>The factor of its squared error in a fit, 0 or more. If null it is 1, or follows from the bid and the ask.</summary>
    public double? Weight { get; init; }

    /// <summary>The length of a swaption's swap. No fit mixes tenors.</summary>
    internal string? Tenor { get; init; }

    /// <summary>The same for all quotes on one underlying, however they spell its tenor.</summary>
    internal string? Chain => Tenor?.Trim().ToUpperInvariant();

    /// <summary>Whether its prices count units of the underlying, paid today.</summary>
    internal bool IsInUnderlying { get; init; }

    /// <exception cref="InvalidInputException">Lists the faults of its form.</exception>
    internal OptionQuote Checked()
    {
        var checks = new InputChecks();
        checks.InRange("expiry", Expiry, 0, EngineLimits.Expiry);
        if (Strike is null == StrikeOffset is null)
            checks.Add("strike", Strike is null ? "Is required, unless you give strikeOffset." : "Give either strike or strikeOffset, not both.");
        if ((Price ?? Bid ?? Ask ?? ImpliedVolatility ?? ImpliedNormalVolatility) is null)
            checks.Add("impliedVolatility", "A quote needs impliedVolatility, impliedNormalVolatility, a price, or a bid and an ask.");
        if ((Price ?? Bid ?? Ask) is not null && Right is null)
            checks.Add("right", "Is required beside a price: call or put.");
        if (Right is { } right && !Enum.IsDefined(right))
            checks.Add("right", "Must be call or put.");
        checks.Bounded("strike", Strike ?? 0);
        checks.Bounded("strikeOffset", StrikeOffset ?? 0);
        checks.Bounded("forward", Forward ?? 0);
        checks.InRange("impliedVolatility", ImpliedVolatility ?? 0, 0, GreatestVolatility);
        checks.InRange("price", Price ?? 0, 0, EngineLimits.Magnitude);
        checks.InRange("bid", Bid ?? 0, 0, EngineLimits.Magnitude);
        checks.InRange("ask", Ask ?? 0, 0, EngineLimits.Magnitude);
        checks.InRange("impliedNormalVolatility", ImpliedNormalVolatility ?? 0, 0, EngineLimits.Magnitude);
        checks.InRange("weight", Weight ?? 0, 0, EngineLimits.Magnitude);
        checks.ThrowIfAny();
        return this;
    }
}
