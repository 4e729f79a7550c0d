using System.Globalization;
using System.Text.RegularExpressions;
using NodaTime;

namespace AeWeak.Api.Quotes.Cells;

internal enum DateOrder
{
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// <summary>The days that a text may mean: one for each order in which its numbers make a date.</summary>
internal sealed partial record WrittenDate(LocalDate? DayFirst, LocalDate? MonthFirst, LocalDate? YearFirst)
{
    private const RegexOptions Options = RegexOptions.IgnoreCase | RegexOptions.ExplicitCapture;
    private const string Month = @"(?<![a-z])(?<month>jan|feb|mar|mär|mrz|apr|may|mai|jun|jul|aug|sep|oct|okt|nov|dec|dez)(uary|uar|ruary|ruar|ch|z|il|e|i|y|ust|t|tember|ober|ember)?(?![a-z])";
    private const string Gap = @"[-\s,./]{0,3}";
    private const string Day = "(?<day>[0-9]{1,2})(st|nd|rd|th)?";
    private const string Year = "['’]?(?<year>[0-9]{4}|[0-9]{2}(?!:))(?![0-9])";

    private static readonly string[] Months = ["jan", "feb", "mar mär mrz", "apr", "may mai", "jun", "jul", "aug", "sep", "oct okt", "nov", "dec dez"];

    /// <summary>The day, if the order of day and month does not matter.</summary>
    public LocalDate? Certain => DayFirst is null || MonthFirst is null || DayFirst == MonthFirst ? DayFirst ?? MonthFirst : null;

    public DateOrder? OrderShown => (DayFirst, MonthFirst) switch { (not null, null) => DateOrder.DayFirst, (null, not null) => DateOrder.MonthFirst, _ => null };

    public LocalDate? In(DateOrder order) => order switch { DateOrder.DayFirst => DayFirst, DateOrder.MonthFirst => MonthFirst, _ => YearFirst };

    /// <summary>A cell of a column of dates, where a bare number is one too.</summary>
    public static WrittenDate? OfCell(string cell) =>
        double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? Only(OfNumber(number)) : Within(cell);

    /// <summary>The first date in any text. Weekdays, times of day and other words are passed over.</summary>
    public static WrittenDate? Within(string text)
    {
        if (YearLeading().Match(text) is { Success: true } iso)
            return Only(DateOf(iso));
        if (Numeric().Match(text) is { Success: true } numeric)
        {
            var (first, second, last) = (Number(numeric, "first"), Number(numeric, "second"), Number(numeric, "year"));
            var date = new WrittenDate(DateOf(last, second, first), DateOf(last, first, second), DateOf(first, second, last));
            return (date.DayFirst ?? date.MonthFirst ?? date.YearFirst) is null ? null : date;
        }

        return Named().Match(text) is { Success: true } named ? Only(DateOf(named)) : null;
    }

    /// <summary>Whether a text such as "Mar 17" names this day, but for its year.</summary>
    public static bool NamesDayOf(string text, LocalDate date) =>
        Yearless().Match(text) is { Success: true } match && DateOf(date.Year, MonthOf(match), Number(match, "day")) == date;

    /// <summary>From the groups <c>year</c>, <c>day</c> and <c>month</c>, which is a number or a name.</summary>
    public static LocalDate? DateOf(Match match) => DateOf(Number(match, "year"), MonthOf(match), Number(match, "day"));

    public static LocalDate? DateOf(int year, int month, int day)
    {
        year += year < 80 ? 2000 : year < 100 ? 1900 : 0;
        var valid = year is >= ServiceLimits.FirstYear and <= ServiceLimits.LastYear && month is >= 1 and <= 12 && day >= 1 && day <= CalendarSystem.Iso.GetDaysInMonth(year, month);
        return valid ? new LocalDate(year, month, day) : null;
    }

    public static int Number(Match match, string group) => int.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

    public static string Iso(LocalDate date) => NodaTime.Text.LocalDatePattern.Iso.Format(date);

    private static int MonthOf(Match match) => CellText.HasDigit(match.Groups["month"].Value)
        ? Number(match, "month")
        : Array.FindIndex(Months, names => names.Contains(match.Groups["month"].Value, StringComparison.OrdinalIgnoreCase)) + 1;

    private static WrittenDate? Only(LocalDate? date) => date is null ? null : new(date, date, date);

    private static LocalDate? OfNumber(double number)
    {
        // A spreadsheet's count of days, from 1982 on.
        if (number is >= 30_000 and < 80_000)
            return new LocalDate(1899, 12, 30).PlusDays((int)number);
        if (number is (>= 100_101 and <= 791_231) or (>= 19_000_101 and <= 29_991_231) && double.IsInteger(number))
            return DateOf((int)number / 10_000, (int)number / 100 % 100, (int)number % 100);

        // Unix time, in seconds down to nanoseconds.
        for (var perSecond = 1.0; perSecond <= 1e9; perSecond *= 1000)
        {
            if (number / perSecond is >= 5e8 and < 5e9)
                return Instant.FromUnixTimeSeconds((long)(number / perSecond)).InUtc().Date;
        }

        return null;
    }

    [GeneratedRegex(@"(?<![0-9])(?<year>(19|2[0-9])[0-9]{2})([-/.年]\s?(?<month>[0-9]{1,2})[-/.月]\s?|[-/.\s]?" + Month + @"[-/.\s]?(?![0-9]{1,2},?\s[0-9]{4})|(?<=^.{4})(?<month>[01][0-9])(?=[0-9]{2}[\sT]))(?<day>[0-9]{1,2})(?![0-9])", Options)]
    private static partial Regex YearLeading();

    [GeneratedRegex(@"(?<![0-9])(?<first>[0-9]{1,2})(/(?<second>[0-9]{1,2})/|-(?<second>[0-9]{1,2})-|\.\s?(?<second>[0-9]{1,2})\.\s?)(?<year>[0-9]{4}|[0-9]{2})(?![0-9])", Options)]
    private static partial Regex Numeric();

    [GeneratedRegex($@"(?<![0-9]){Day}{Gap}{Month}{Gap}{Year}(?!,?\s(19|20)[0-9]{{2}})|{Month}{Gap}{Day}(?![0-9])(\s[0-9]{{2}}:[0-9:]{{2,5}}(\s[a-z]{{3,4}})?)?{Gap}{Year}", Options)]
    private static partial Regex Named();

    [GeneratedRegex($"^({Day}{Gap}{Month}|{Month}{Gap}{Day})$", Options)]
    private static partial Regex Yearless();
}
