using AeWeak.Contracts;
using NodaTime;

namespace AeWeak.Api.Dates;

internal static class DayCounts
{
    /// <summary>A part of a day counts as that part of the day's length in years.</summary>
    public static double Years(this DayCount rule, LocalDateTime start, LocalDateTime end)
    {
        var partOfDay = PartOfDay(end) - PartOfDay(start);
        return rule switch
        {
            DayCount.Act365Fixed => (Period.DaysBetween(start.Date, end.Date) + partOfDay) / 365,
            DayCount.Act360 => (Period.DaysBetween(start.Date, end.Date) + partOfDay) / 360,
            DayCount.ActActIsda => end.Year - start.Year + (PartOfYear(end) - PartOfYear(start)),
            _ when start.Date == end.Date => partOfDay / 360,
            _ => (DaysInEvenMonths(start.Date, end.Date, capsEnd: rule == DayCount.ThirtyE360 || start.Day >= 30) + partOfDay) / 360,
        };
    }

    private static int DaysInEvenMonths(LocalDate start, LocalDate end, bool capsEnd) =>
        (360 * (end.Year - start.Year)) + (30 * (end.Month - start.Month)) + (capsEnd ? Math.Min(end.Day, 30) : end.Day) - Math.Min(start.Day, 30);

    private static double PartOfDay(LocalDateTime moment) => (double)moment.NanosecondOfDay / NodaConstants.NanosecondsPerDay;

    private static double PartOfYear(LocalDateTime moment) => (moment.DayOfYear - 1 + PartOfDay(moment)) / moment.Calendar.GetDaysInYear(moment.Year);
}
