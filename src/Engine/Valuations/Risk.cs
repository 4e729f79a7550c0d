namespace AeWeak.Engine.Valuations;

/// <summary>
/// A value's derivative by each risk factor, and its second by the spot. One that does not exist is NaN. A method fills it in,
/// and from then on it only adds and scales.
/// </summary>
internal sealed class Risk
{
    private readonly RiskFactors? _factors;
    private readonly double[] _derivatives;

    /// <summary>All zero.</summary>
    public Risk(RiskFactors factors) => (_factors, _derivatives) = (factors, new double[factors.Count]);

    private Risk() => _derivatives = [];

    /// <summary>Of a constant, under any model.</summary>
    public static Risk None { get; } = new();

    public double Gamma { get; set; }

    public bool IsFinite => double.IsFinite(Gamma) && Array.TrueForAll(_derivatives, double.IsFinite);

    public double this[RiskFactor factor]
    {
        get => _factors is null ? 0 : _derivatives[factor.Index];
        set => _derivatives[factor.Index] = value;
    }

    public static Risk operator +(Risk left, Risk right) =>
        left._factors is null ? right : right._factors is null ? left : left.Combined(right, static (a, b) => a + b);

    public static Risk operator *(double factor, Risk risk) => risk._factors is null ? risk : risk.Combined(risk, (a, _) => factor * a);

    /// <summary>A copy with one derivative replaced.</summary>
    public Risk With(RiskFactor factor, double derivative)
    {
        var copy = 1 * this;
        if (_factors is not null)
            copy[factor] = derivative;
        return copy;
    }

    public Greeks ToGreeks() => _factors?.ToGreeks(this) ?? new Greeks(0, 0, 0, 0, 0, 0, new Dictionary<string, double?>());

    /// <summary>A new one, entry by entry from this and another of the same factors.</summary>
    public Risk Combined(Risk other, Func<double, double, double> combine)
    {
        var result = new Risk(_factors!) { Gamma = combine(Gamma, other.Gamma) };
        for (var i = 0; i < _derivatives.Length; i++)
            result._derivatives[i] = combine(_derivatives[i], other._derivatives[i]);
        return result;
    }
}
