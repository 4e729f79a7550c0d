using AeWeak.Api.Json;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Errors;
using NodaTime;
using NodaTime.Text;

namespace AeWeak.Api.Dates;

/// <summary>Turns a request's times, and their dated twins, into years from today.</summary>
internal sealed record Timeline(OffsetDateTime? Today, DayCount DayCount)
{
    private const string NeedsToday = "A date needs market.valuationDate.";

    private const double Rounding = Market.Rounding;

    private static readonly OffsetDateTimePattern WithoutSeconds = OffsetDateTimePattern.CreateWithInvariantCulture("uuuu'-'MM'-'dd'T'HH':'mmo<G>");

    public static Timeline Undated { get; } = new(null, DayCount.Act365Fixed);

    /// <summary>Years that a scenario lets pass. An expiry that it passes stays at zero.</summary>
    public double Shift { get; init; }

    /// <summary>In rising order. An option's time that misses one by rounding means it, and so sees the spot after the drop.</summary>
    public double[] DividendTimes { get; init; } = [];

    public static Timeline Of(MarketSpec market) => market switch
    {
        { ValuationDate: { } today } => new(Parse("valuationDate", today, new OffsetTime(LocalTime.Midnight, Offset.Zero)), market.DayCount ?? DayCount.Act365Fixed),
        { DayCount: not null } => throw InputErrors.Refusal("dayCount", "Counts days from valuationDate. Give that too, or leave this out."),
        _ => Undated,
    };

    public double Expiry(double? years, string? date)
    {
        var expiry = (years, date) switch
        {
            ({ } given, null) => given,
            (null, not null) => DatedExpiry(date),
            (null, null) => throw InputErrors.Refusal("expiry", "Is required: a finite number, unless you give expiryDate."),
            _ => throw InputErrors.Refusal("expiryDate", "Give either expiry or expiryDate, not both."),
        };
        return Shift > 0 ? Math.Max(Aligned(expiry) - Shift, 0) : Aligned(expiry);
    }

    /// <summary>Zero for a date that is past.</summary>
    public double ExpiryOrZero(double? years, string? date) => years is null && date is not null && YearsTo("expiryDate", date) is null ? 0 : Expiry(years, date);

    /// <summary>From the twins <c>time</c> and <c>date</c>; null for a date that is past. A later date is never 0, whatever a 30/360 rule says, or a dividend would count as paid.</summary>
    public double? Time(double? years, string? date) => (years, date) switch
    {
        ({ } given, null) => given,
        (null, not null) => YearsTo("date", date) is var time && time == 0 && IsLater(date) ? 10 * Rounding : time,
        (null, null) => throw InputErrors.Refusal("time", "Is required: years from today, unless you give date."),
        _ => throw InputErrors.Refusal("date", "Give either time or date, not both."),
    };

    /// <summary>The times still to come; null if neither twin is given, and empty only if all are past.</summary>
    /// <param name="stem">The twins' path, without <c>Times</c> or <c>Dates</c>.</param>
    /// <param name="years">One twin, which the engine checks.</param>
    /// <param name="dates">The other.</param>
    /// <param name="expiry">As <see cref="Expiry"/> gave it.</param>
    public IReadOnlyList<double>? Schedule(string stem, IReadOnlyList<double>? years, IReadOnlyList<string>? dates, double expiry)
    {
        if (years is not null && dates is not null)
            throw InputErrors.Refusal($"{stem}Dates", $"Give either {stem}Times or {stem}Dates, not both.");
        if ((years?.Count ?? dates?.Count) is { } count && InputChecks.CountFault(count, EngineLimits.Dates, "items") is { } fault)
            throw InputErrors.Refusal(dates is null ? $"{stem}Times" : $"{stem}Dates", fault);

        var times = (dates is null ? years : DatedSchedule($"{stem}Dates", dates, expiry))?.Select(Aligned).ToArray();
        return times is null || Shift == 0 ? times : [.. times.Where(time => time >= Shift - Rounding).Select(time => time <= Shift + Rounding ? 0 : Math.Min(time - Shift, expiry))];
    }

    private static OffsetDateTime Parse(string path, string text, OffsetTime timeOfPlainDate)
    {
        OffsetDateTime? moment = LocalDatePattern.Iso.Parse(text) is { Success: true } date ? timeOfPlainDate.On(date.Value)
            : OffsetDateTimePattern.ExtendedIso.Parse(text) is { Success: true } timestamp ? timestamp.Value
            : WithoutSeconds.Parse(text) is { Success: true } toTheMinute ? toTheMinute.Value
            : null;
        return moment is { Year: >= ServiceLimits.FirstYear and <= ServiceLimits.LastYear } valid ? valid : throw InputErrors.Refusal(
            path,
            $"Must be a date such as 2026-03-20, or a timestamp with an offset such as 2026-03-20T16:00:00-04:00, in the years {ServiceLimits.FirstYear} to {ServiceLimits.LastYear}, but is '{ContractWords.Clip(text)}'.");
    }

    private double Aligned(double time)
    {
        var next = Array.BinarySearch(DividendTimes, time + Rounding);
        var latest = next >= 0 ? next : ~next - 1;
        return time > 0 && latest >= 0 && DividendTimes[latest] >= time - Rounding ? DividendTimes[latest] : time;
    }

    private bool IsLater(string date) => Today is { } today && Parse("date", date, today.ToOffsetTime()).ToInstant() > today.ToInstant();

    private double DatedExpiry(string date) => YearsTo("expiryDate", date) switch
    {
        null => throw InputErrors.Refusal("expiryDate", $"Has expired: {date} is before market.valuationDate."),
        { } years when years > EngineLimits.Expiry => throw InputErrors.Refusal("expiryDate", $"Must be within {EngineLimits.Expiry} years of market.valuationDate, but is {years:G6} years on."),
        { } years => years,
    };

    private double[] DatedSchedule(string path, IReadOnlyList<string> dates, double expiry)
    {
        if (Today is null)
            throw InputErrors.Refusal(path, NeedsToday);
        var errors = new InputErrors();
        var times = errors.BuildEach(path, dates, date => YearsTo(FieldPath.Root, date) is var years && years - Shift > expiry + Rounding && !IsDayOfExpiry(date)
            ? throw InputErrors.Refusal(FieldPath.Root, $"Must not be after the expiry, {expiry:G6} years on, but is {years:G6} years on.{(years - Shift < expiry + (1.0 / 360) ? " An expiryDate with no time of day takes the valuation's." : "")}")
            : years);
        errors.ThrowIfAny();
        return [.. times.OfType<double>().Select(time => Math.Min(time, expiry + Shift))];

        // A plain date takes the valuation's time of day, which may be later than the expiry's.
        bool IsDayOfExpiry(string date) =>
            LocalDatePattern.Iso.Parse(date) is { Success: true } day && DayCount.Years(Today.Value.LocalDateTime, day.Value.AtMidnight()) - Shift < expiry - Rounding;
    }

    /// <summary>Null for a date that is past. The clock decides that, since a 30/360 rule gives some days no length.</summary>
    private double? YearsTo(string path, string date)
    {
        var today = Today ?? throw InputErrors.Refusal(path, NeedsToday);
        var moment = Parse(path, date, today.ToOffsetTime()).WithOffset(today.Offset).LocalDateTime;
        return moment < today.LocalDateTime ? null : Math.Max(DayCount.Years(today.LocalDateTime, moment), 0);
    }
}
