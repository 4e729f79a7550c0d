namespace AeWeak.Engine;

/// <summary>A rule for the years between two dates.</summary>
public enum DayCountConvention
{
    /// <summary>Days over 365.</summary>
    Act365Fixed,

    /// <summary>Days over 360.</summary>
    Act360,

    /// <summary>The days in each calendar year over that year's length.</summary>
    ActActIsda,

    /// <summary>Bond basis: months of 30 days. A 31st is the 30th at the start, and at the end if the start is a 30th or 31st.</summary>
    Thirty360,

    /// <summary>Eurobond basis: months of 30 days, and every 31st is the 30th.</summary>
    ThirtyE360,
}
