using AeWeak.Engine.Products.Patterns;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>The map between one European's discounted price and its volatility, Black's or Bachelier's.</summary>
internal readonly struct VolatilityQuote
{
    /// <summary>The share of itself by which a volatility may be uncertain without a warning.</summary>
    private const double MostUncertainty = 0.01;

    private readonly double _forward, _strike, _discount, _rootTime, _intrinsic, _intrinsicRounding;
    private readonly bool _isNormal;

    public VolatilityQuote(European option, Market market, double underlyingToday, bool isNormal)
        : this(option.Contract, market, underlyingToday, isNormal)
    {
    }

    public VolatilityQuote(Vanilla european, Market market, double underlyingToday, bool isNormal)
    {
        var (forward, shift) = (market.Forward(underlyingToday, european.Expiry), isNormal ? 0 : market.VolatilityShift);
        (_forward, _strike, _isNormal) = (forward + shift, european.Strike + shift, isNormal);
        (_discount, _rootTime, _intrinsic) = (market.Discount(european.Expiry), Math.Sqrt(european.Expiry), european.Payoff(forward));
        var exponent = (Math.Abs(market.Curves.Rates.At(european.Expiry)) + Math.Abs(market.Curves.Carry(european.Expiry))) * european.Expiry;
        _intrinsicRounding = _intrinsic > 0 ? Rounding * (2 + exponent) * Math.Max(Math.Abs(forward), Math.Abs(european.Strike)) : 0;
    }

    /// <summary>Black's formula needs a positive forward and strike.</summary>
    public bool Applies => _isNormal || (_forward > 0 && _strike > 0);

    /// <summary>The price at no volatility.</summary>
    public double Floor => _discount * _intrinsic;

    /// <summary>The price at an infinite one.</summary>
    public double Ceiling => _discount * (_intrinsic + MostTimeValue);

    private string Name => _isNormal ? "Bachelier" : "Black";

    private double MostTimeValue => _isNormal ? double.PositiveInfinity : Math.Min(_forward, _strike);

    /// <summary>The volatility of a price that may be off by an error, and any reason why there is none or to doubt it.</summary>
    public (double? Volatility, PricingWarning? Warning) Invert(double price, double error)
    {
        var timeValue = (price / _discount) - _intrinsic;
        if (WhyNone(price, timeValue) is { } reason)
            return (null, new PricingWarning("noImpliedVolatility", $"No {Name} volatility exists: {reason}"));

        var volatility = Volatility(timeValue);
        if (!double.IsFinite(volatility))
            return (null, new PricingWarning("noImpliedVolatility", $"The {Name} volatility of the price, {price:G8}, is too large to represent."));

        var uncertainty = (error / _discount) + _intrinsicRounding + (Rounding * Math.Abs(timeValue));
        var (low, high) = (timeValue - uncertainty, timeValue + uncertainty);
        if (uncertainty == 0 || (low >= TimeValue((1 - MostUncertainty) * volatility) && high <= TimeValue((1 + MostUncertainty) * volatility)))
            return (volatility, null);

        var (least, most) = (Volatility(low), Volatility(high));
        var range = double.IsFinite(most) ? $"from {least:G4} to {most:G4}" : $"from {least:G4} up";
        var message = $"The price is known to {uncertainty * _discount:G2}, so its {Name} volatility may be anything {range}.";
        return (volatility, new PricingWarning("impliedVolatilityUncertain", message));
    }

    /// <summary>Zero at the floor and below it, and infinite from the ceiling on.</summary>
    public double VolatilityOver(double priceAboveFloor) => Volatility(priceAboveFloor / _discount);

    public double PriceAt(double volatility) => Floor + (volatility > 0 ? _discount * TimeValue(volatility) : 0);

    public double Vega(double volatility)
    {
        var deviation = volatility * _rootTime;
        var byDeviation = _isNormal
            ? NormalDensity((_forward - _strike) / deviation)
            : _forward * NormalDensity((LogRatio(_forward, _strike) / deviation) + (deviation / 2));
        return _discount * _rootTime * byDeviation;
    }

    /// <summary>The lesser of the price's moves as its volatility rises or falls by so much.</summary>
    public double PriceChange(double price, double volatilityChange)
    {
        var timeValue = (price / _discount) - _intrinsic;
        if (!(timeValue > 0 && timeValue < MostTimeValue && _rootTime > 0))
            return 0;
        var volatility = Volatility(timeValue);
        var fall = volatility > volatilityChange ? timeValue - TimeValue(volatility - volatilityChange) : double.PositiveInfinity;
        return _discount * Math.Max(Math.Min(TimeValue(volatility + volatilityChange) - timeValue, fall), 0);
    }

    /// <summary>To eight digits, unless those would not tell the two apart.</summary>
    private static string Compared(double price, string relation, double bound) =>
        $"{price:G8}" == $"{bound:G8}" ? $"the price, {price}, {relation}, {bound}." : $"the price, {price:G8}, {relation}, {bound:G8}.";

    private string? WhyNone(double price, double timeValue) =>
        _rootTime == 0 ? "the option expires now."
        : !Applies ? $"the forward, {_forward:G8}, and the strike, {_strike:G8}, must be above 0, with any market.volatilityShift added. "
            + "Give a larger shift, or use the normal volatility."
        : !(timeValue >= -_intrinsicRounding) ? Compared(price, "is below the discounted intrinsic value", Floor)
        : !(timeValue < MostTimeValue) && !_isNormal ? Compared(price, "is not below the limit at infinite volatility", Ceiling)
        : null;

    private double Volatility(double timeValue) =>
        timeValue <= 0 ? 0
        : timeValue >= MostTimeValue ? double.PositiveInfinity
        : _isNormal ? BachelierFormula.ImpliedDeviation(_forward, _strike, timeValue) / _rootTime
        : BlackFormula.ImpliedDeviation(_forward, _strike, timeValue) / _rootTime;

    private double TimeValue(double volatility) => _isNormal
        ? BachelierFormula.TimeValue(_forward, _strike, volatility * _rootTime)
        : BlackFormula.TimeValue(_forward, _strike, volatility * _rootTime);
}
