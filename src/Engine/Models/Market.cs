using AeWeak.Engine.Errors;

namespace AeWeak.Engine;

/// <summary>Today's underlying, and continuously compounded rates.</summary>
public sealed class Market
{
    private Market(double spot, double rate, double dividendYield, double volatilityShift, bool isForward)
    {
        VolatilityShift = volatilityShift;
        Spot = spot;
        Rate = rate;
        DividendYield = dividendYield;
        IsForward = isForward;
    }

    /// <summary>Where the first state starts: the spot, or the forward.</summary>
    internal double Spot { get; }

    internal double Rate { get; }

    internal double DividendYield { get; }

    /// <summary>Added to the forward and the strike in Black's implied volatility.</summary>
    internal double VolatilityShift { get; }

    internal bool IsForward { get; }

    internal Dividend[] Dividends { get; private init; } = [];

    internal string SpotPath => IsForward ? "market.forward" : "market.spot";

    /// <summary>An underlying that drifts at the rate less the yield.</summary>
    public static Market OfSpot(double spot, double rate = 0, double dividendYield = 0, double volatilityShift = 0)
    {
        var checks = new InputChecks();
        checks.Bounded("spot", spot);
        checks.InRange("rate", rate, -EngineLimits.Rate, EngineLimits.Rate);
        checks.InRange("dividendYield", dividendYield, -EngineLimits.Rate, EngineLimits.Rate);
        checks.Bounded("volatilityShift", volatilityShift);
        checks.ThrowIfAny();
        return new Market(spot, rate, dividendYield, volatilityShift, isForward: false);
    }

    /// <summary>An underlying with no drift, such as a future or a swap rate.</summary>
    public static Market OfForward(double forward, double rate = 0, double volatilityShift = 0)
    {
        var checks = new InputChecks();
        checks.Bounded("forward", forward);
        checks.InRange("rate", rate, -EngineLimits.Rate, EngineLimits.Rate);
        checks.Bounded("volatilityShift", volatilityShift);
        checks.ThrowIfAny();
        return new Market(forward, rate, rate, volatilityShift, isForward: true);
    }

    /// <summary>The same market with cash dividends, in any order.</summary>
    public Market WithDividends(IReadOnlyList<Dividend> dividends) => new(Spot, Rate, DividendYield, VolatilityShift, IsForward)
    {
        Dividends = [.. dividends.Where(dividend => dividend is { Time: > 0, Amount: > 0 }).GroupBy(dividend => dividend.Time, (time, same) => new Dividend(time, same.Sum(dividend => dividend.Amount))).OrderBy(dividend => dividend.Time)],
    };

    internal Market WithSpot(double spot) => new(spot, Rate, DividendYield, VolatilityShift, IsForward);

    internal double Discount(double time) => Math.Exp(-Rate * time);

    /// <summary>The forward over the spot.</summary>
    internal double Growth(double time) => Math.Exp((Rate - DividendYield) * time);
}
