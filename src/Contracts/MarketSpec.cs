namespace AeWeak.Contracts;

/// <summary>Today's market. Give exactly one of <c>spot</c> and <c>forward</c>.</summary>
public sealed record MarketSpec
{
    /// <summary>Today's price of an underlying that drifts at the rate less the dividend yield.</summary>
    public double? Spot { get; init; }

    /// <summary>Today's level of an underlying with no drift, such as a future or a swap rate. In a typed model r − q is then zero.</summary>
    public double? Forward { get; init; }

    /// <summary>The continuously compounded interest rate; 0.03 is 3%, and it is 0 if left out.</summary>
    public double? Rate { get; init; }

    /// <summary>The continuously compounded yield of a spot; 0 if left out. It is an error beside a forward.</summary>
    public double? DividendYield { get; init; }

    /// <summary>Added to the forward and the strike in Black's implied volatility, for rates that may be negative. It is 0 if left out, whatever the model's own shift.</summary>
    public double? VolatilityShift { get; init; }
}
