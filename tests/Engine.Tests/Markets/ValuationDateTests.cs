using System.Globalization;

namespace AeWeak.Engine.Tests.Markets;

public class ValuationDateTests
{
    private static readonly ValuationDate Today = new(Day("2026-03-20"));

    [Theory]
    [InlineData("2027-12-01", "2028-03-01", DayCountConvention.Act365Fixed, 91 / 365.0)]
    [InlineData("2027-12-01", "2028-03-01", DayCountConvention.Act360, 91 / 360.0)]
    [InlineData("2003-11-01", "2004-05-01", DayCountConvention.ActActIsda, (61 / 365.0) + (121 / 366.0))]
    [InlineData("2026-01-15", "2026-03-31", DayCountConvention.Thirty360, 76 / 360.0)]
    [InlineData("2026-01-31", "2026-03-31", DayCountConvention.Thirty360, 60 / 360.0)]
    [InlineData("2026-01-15", "2026-03-31", DayCountConvention.ThirtyE360, 75 / 360.0)]
    public void A_day_is_its_years_by_the_day_count(string today, string day, DayCountConvention dayCount, double years) =>
        Assert.Equal(years, new ValuationDate(Day(today), dayCount).YearsTo(Day(day)), 1e-15);

    [Fact]
    public void Hours_count_across_offsets_and_a_plain_day_is_whole_days_away()
    {
        var morning = new ValuationDate(Instant("2026-03-20T09:30:00-04:00"));

        Assert.Equal(6.5 / 24 / 365, morning.YearsTo(Instant("2026-03-21T05:00:00+09:00")), 1e-15);
        Assert.Equal(2 / 365.0, morning.YearsTo(Day("2026-03-22")), 1e-15);
    }

    [Fact]
    public void A_schedule_drops_past_days_and_its_last_day_is_not_after_the_expiry()
    {
        var evening = new ValuationDate(Instant("2026-03-20T17:00:00Z"));
        var expiry = evening.YearsTo(Instant("2026-06-19T16:00:00Z"));

        Assert.Equal([0, 31 / 365.0, expiry], evening.Schedule([Day("2026-03-19"), Day("2026-03-20"), Day("2026-04-20"), Day("2026-06-19")], expiry));
    }

    [Theory]
    [InlineData("2026-03-29", 100)]
    [InlineData("2026-03-30", 100)]
    [InlineData("2026-03-31", 95)]
    public void Only_a_later_dividend_is_still_to_be_paid_even_on_a_day_of_no_length(string exDate, double forward)
    {
        var dividend = new ValuationDate(Day("2026-03-30"), DayCountConvention.Thirty360).DividendOn(Day(exDate), 5);

        Assert.Equal(forward, Market.OfSpot(100).WithDividends([dividend]).Forward(100, 1));
    }

    [Fact]
    public void Bad_input_is_named()
    {
        Assert.Equal("date", PathOf(() => Today.YearsTo(Day("2026-03-19"))));
        Assert.Equal("instant", PathOf(() => Today.YearsTo(DateTimeOffset.MinValue)));
        Assert.Equal("dates[1]", PathOf(() => Today.Schedule([Day("2026-04-01"), Day("2027-03-21")], 1)));
        Assert.Equal("expiry", PathOf(() => Today.Schedule([], double.NaN)));
        Assert.Equal("dayCount", PathOf(() => new ValuationDate(Day("2026-03-20"), (DayCountConvention)9)));
    }

    private static string PathOf(Func<object> call) => Assert.Single(Assert.Throws<InvalidInputException>(call).Errors).Path;

    private static DateOnly Day(string text) => DateOnly.Parse(text, CultureInfo.InvariantCulture);

    private static DateTimeOffset Instant(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);
}
