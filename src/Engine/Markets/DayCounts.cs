namespace AeWeak.Engine.Markets;

/// <summary>A day and a time of day, at the valuation's offset from UTC. ISO timestamps are finer than a <see cref="DateTime"/>.</summary>
internal readonly record struct LocalMoment(DateOnly Date, long NanosecondOfDay)
{
    private const double NanosecondsPerDay = TimeSpan.TicksPerDay * TimeSpan.NanosecondsPerTick;

    public double PartOfDay => NanosecondOfDay / NanosecondsPerDay;

    public double PartOfYear => (Date.DayOfYear - 1 + PartOfDay) / (DateTime.IsLeapYear(Date.Year) ? 366 : 365);

    public static LocalMoment Of(DateTime clock) => new(DateOnly.FromDateTime(clock), clock.TimeOfDay.Ticks * TimeSpan.NanosecondsPerTick);

    public bool IsBefore(LocalMoment other) => Date < other.Date || (Date == other.Date && NanosecondOfDay < other.NanosecondOfDay);
}

/// <summary>The day count fractions of the 2006 ISDA Definitions, section 4.16.</summary>
internal static class DayCounts
{
    /// <summary>A part of a day counts as that part of the day's length in years.</summary>
    public static double Years(this DayCountConvention rule, LocalMoment start, LocalMoment end)
    {
        var days = end.Date.DayNumber - start.Date.DayNumber;
        var partOfDay = end.PartOfDay - start.PartOfDay;
        return rule switch
        {
            DayCountConvention.Act365Fixed => (days + partOfDay) / 365,
            DayCountConvention.Act360 => (days + partOfDay) / 360,
            DayCountConvention.ActActIsda => end.Date.Year - start.Date.Year + (end.PartOfYear - start.PartOfYear),
            _ when days == 0 => partOfDay / 360,
            _ => (DaysInEvenMonths(rule, start.Date, end.Date) + partOfDay) / 360,
        };
    }

    private static int DaysInEvenMonths(DayCountConvention rule, DateOnly start, DateOnly end)
    {
        var endDay = rule == DayCountConvention.ThirtyE360 || start.Day >= 30 ? Math.Min(end.Day, 30) : end.Day;
        return (360 * (end.Year - start.Year)) + (30 * (end.Month - start.Month)) + endDay - Math.Min(start.Day, 30);
    }
}
