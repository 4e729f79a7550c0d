namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>Seeded markets and schedules. Numbers are rounded so that a case is short to print, and times are whole days but for today.</summary>
internal sealed class Draws
{
    private static readonly int[] Tenors = [7, 30, 91, 182, 365, 730, 1095, 1826, 3652];

    private readonly Random _random;

    /// <summary>The part of today that has passed.</summary>
    private readonly double _elapsed;

    public Draws(int seed)
    {
        // Random's sequences for neighbouring seeds are correlated, so the seed is mixed first.
        var mixed = (ulong)(seed + 1L) * 0x9E3779B97F4A7C15;
        _random = new Random((int)(((mixed ^ (mixed >> 31)) * 0xBF58476D1CE4E5B9) >> 33));
        _elapsed = Chance(0.15) ? Even(0, 0.8) : 0;
    }

    public static double Round(double value, int digits = 4) =>
        double.Parse(value.ToString($"G{digits}", provider: null), provider: null);

    public bool Chance(double share) => _random.NextDouble() < share;

    public int Whole(int least, int most) => _random.Next(least, most + 1);

    public double Even(double low, double high) => Round(double.Lerp(low, high, _random.NextDouble()));

    public double Geometric(double low, double high) => Round(low * Math.Pow(high / low, _random.NextDouble()));

    public T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    public double Years(int days) => (days - _elapsed) / 365;

    /// <summary>It leaves <paramref name="near"/> for a long rate up to <paramref name="slope"/> away, with some noise in its forward rates.</summary>
    public ZeroCurve Curve(double near, double slope, int lastDay)
    {
        var (change, pace) = (Even(-slope, slope), Geometric(0.3, 3));
        var tenors = Tenors.Where((_, index) => index < 2 || Tenors[index - 1] < lastDay).Select(Years);
        return new([.. tenors.Select(time => new ZeroRate(time, Round(near + (change * (1 - Math.Exp(-time / pace))) + (slope * Even(-0.03, 0.03)))))]);
    }

    /// <summary>Up to 4% of the spot a year, and often the first within days.</summary>
    public Dividend[] Dividends(double spot, int lastDay)
    {
        var period = lastDay > 1500 ? Pick(182, 365) : Pick(91, 91, 182, 365);
        var (first, amount) = (Chance(0.5) ? Whole(1, 7) : Whole(1, Math.Min(period, lastDay)), Round(spot * Even(0.005, 0.04) * period / 365, 3));
        return [.. Every(period, first, lastDay).Select(day => new Dividend(Years(day), amount))];
    }

    /// <summary>Daily on weekdays, weekly, monthly, quarterly, yearly or a few odd dates. The first is often within days.</summary>
    public double[] Schedule(int lastDay, int mostDates)
    {
        int[] periods = [.. new[] { 1, 1, 7, 7, 30, 91, 365 }.Where(period => period < lastDay && lastDay / period <= mostDates)];
        var soon = Whole(1, Math.Min(5, lastDay));
        IEnumerable<int> days;
        if (periods.Length == 0 || Chance(0.25))
        {
            days = Enumerable.Range(0, Whole(0, 3)).Select(_ => Whole(1, lastDay)).Append(Chance(0.8) ? soon : Whole(1, lastDay));
        }
        else
        {
            var (period, weekday) = (Pick(periods), Whole(0, 6));
            days = period == 1 ? Every(1, 1, lastDay).Where(day => (day + weekday) % 7 < 5) : Every(period, Chance(0.6) ? soon : Whole(1, period), lastDay);
        }

        List<int> listed = [.. days];
        if (listed.Count == 0 || Chance(0.6))
            listed.Add(lastDay);
        return [.. listed.Distinct().Order().Select(Years)];
    }

    private static IEnumerable<int> Every(int period, int first, int last)
    {
        for (var day = first; day <= last; day += period)
            yield return day;
    }
}
