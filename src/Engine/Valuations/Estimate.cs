namespace AeWeak.Engine.Valuations;

/// <summary>A value with its error and its risk. It adds and scales, and errors add by size so that they never cancel.</summary>
/// <param name="Value">The value.</param>
/// <param name="Error">How far it may be from the true one; null if some part cannot tell.</param>
/// <param name="Risk">Null if some part has none.</param>
internal readonly record struct Estimate(double Value, double? Error, Risk? Risk = null)
{
    /// <summary>A constant, which leaves a sum its error and its risk.</summary>
    public static Estimate Exact(double value) => new(value, 0, Risk.None);

    public static Estimate operator +(Estimate left, Estimate right) =>
        new(left.Value + right.Value, left.Error + right.Error, left.Risk is null || right.Risk is null ? null : left.Risk + right.Risk);

    public static Estimate operator -(Estimate left, Estimate right) => left + (-1 * right);

    public static Estimate operator *(double factor, Estimate estimate) =>
        new(factor * estimate.Value, Math.Abs(factor) * estimate.Error, estimate.Risk is null ? null : factor * estimate.Risk);

    /// <summary>By the product rule, since the factor moves with time and the rate.</summary>
    public static Estimate operator *(DiscountFactor discount, Estimate estimate)
    {
        var scaled = discount.Value * estimate;
        if (scaled.Risk is { } risk)
        {
            risk[RiskFactor.Time] += discount.LogByTime * scaled.Value;
            risk[RiskFactor.Rate] += discount.LogByRate * scaled.Value;
        }

        return scaled;
    }
}

