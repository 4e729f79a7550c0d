using AeWeak.Engine.Errors;

namespace AeWeak.Engine.Markets;

/// <summary>Checks a market's lists, and puts them in order of time.</summary>
internal static class MarketChecks
{
    /// <summary>Years: half a minute. Between nearer nodes the short rate would be rounding.</summary>
    private const double LeastGap = 1e-6;

    public static Curve Curve(string path, IReadOnlyList<ZeroRate> nodes)
    {
        var checks = Times(path, [.. nodes.Select(node => node.Time)], areNodes: true);
        for (var i = 0; i < nodes.Count; i++)
            checks.InRange($"{path}[{i}].rate", nodes[i].Rate, -EngineLimits.Rate, EngineLimits.Rate);
        checks.ThrowIfAny();
        return new([.. nodes.OrderBy(node => node.Time)]);
    }

    public static ForwardLevel[] Forwards(IReadOnlyList<ForwardLevel> nodes, double spot)
    {
        var checks = Times("forwardCurve", [.. nodes.Select(node => node.Time)], areNodes: true);
        foreach (var (i, (time, forward)) in nodes.Index())
        {
            var (path, carry) = ($"forwardCurve[{i}].forward", Math.Log(forward / spot) / time);
            if (time == 0 && forward != spot)
                checks.Add(path, $"The forward for today is the spot, {spot}, but this says {forward}.");
            else if (time > 0 && !(forward / spot > 0))
                checks.Add(path, $"No yield takes a spot of {spot} to a forward of {forward}: they must have one sign, and not be 0.");
            else if (time > 0 && !(Math.Abs(carry) <= EngineLimits.Carry))
                checks.Add(path, $"Implies a growth of {carry:G3} a year from the spot, {spot}, and the limit is ±{EngineLimits.Carry}.");
        }

        if (nodes.All(node => node.Time == 0))
            checks.Add("forwardCurve", "Needs a forward for a time after today.");
        checks.ThrowIfAny();
        return [.. nodes.Where(node => node.Time > 0).OrderBy(node => node.Time)];
    }

    /// <summary>Those of one time become one. The spot is already past one of today.</summary>
    public static Dividend[] Dividends(IReadOnlyList<Dividend> dividends)
    {
        var checks = Times("dividends", [.. dividends.Select(dividend => dividend.Time)], areNodes: false);
        for (var i = 0; i < dividends.Count; i++)
            checks.InRange($"dividends[{i}].amount", dividends[i].Amount, 0, EngineLimits.Magnitude);
        checks.ThrowIfAny();
        return
        [
            .. dividends.Where(dividend => dividend is { Time: > 0, Amount: > 0 })
                .GroupBy(dividend => dividend.Time, (time, same) => new Dividend(time, same.Sum(dividend => dividend.Amount)))
                .OrderBy(dividend => dividend.Time),
        ];
    }

    public static void Count(string path, int count, int least) =>
        InputChecks.RequireCount(path, count, EngineLimits.CurveNodes, "items", least);

    private static InputChecks Times(string path, double[] times, bool areNodes)
    {
        Count(path, times.Length, areNodes ? 1 : 0);
        var checks = new InputChecks();
        for (var i = 0; i < times.Length; i++)
        {
            checks.InRange($"{path}[{i}].time", times[i], 0, EngineLimits.Expiry);
            if (areNodes && Array.FindIndex(times, 0, i, earlier => Math.Abs(earlier - times[i]) < LeastGap) is >= 0 and var twin)
                checks.Add($"{path}[{i}].time", $"Must be at least {LeastGap} years from every other node's, but {path}[{twin}] is at {times[twin]}.");
        }

        return checks;
    }
}
