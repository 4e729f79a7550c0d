using AeWeak.Engine.Expressions;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Models;

/// <summary>A state that may explode.</summary>
/// <param name="State">Which.</param>
/// <param name="Direction">1 for upward, and −1 for downward.</param>
/// <param name="Level">Once past this, it is as good as gone.</param>
/// <param name="AtFloor">The level is its floor, at which the underlying's noise is infinite.</param>
internal readonly record struct Explosion(int State, int Direction, double Level, bool AtFloor = false);

/// <summary>Whether the coefficients grow fast enough for an explosion, with the asset less its floor as the numeraire.</summary>
internal sealed class FellerTest(Process process, int asset, double floor, double horizon, WorkMeter meter)
{
    /// <summary>A state that would grow by e so many times within the horizon has exploded.</summary>
    private const double Runaway = 1e8;

    private readonly Dynamics _dynamics = process.Dynamics;

    /// <summary>Whether an underlying with no floor has a noise that outgrows it, one way or the other.</summary>
    public static bool OutgrowsItself(Process process, double horizon, WorkMeter meter) =>
        process.Dynamics.Underlying is Symbol asset && StateRange.Of(process, asset.Slot, horizon) is { Low: null, Map.Low: null } && Probes(process, asset.Slot, horizon, meter).Any(probe =>
            new[] { 1, -1 }.Any(direction => Variance(probe, asset.Slot, direction * 1e30) > 1e31 * Variance(probe, asset.Slot, direction * 1e15)));

    public Explosion? FindExplosion()
    {
        foreach (var probe in Probes(process, asset, horizon, meter))
        {
            // The asset explodes if its lognormal variance outgrows its logarithm. The other state matters only if that variance lasts.
            var (near, far) = (LognormalVariance(probe, floor + (Height * Math.Exp(40))), LognormalVariance(probe, floor + (Height * Math.Exp(80))));
            if (far > 2.1 * near)
                return new Explosion(asset, 1, FirstLevel(floor + Height, 1, level => LognormalVariance(probe, level)));
            if (_dynamics.Dimension == 2 && far > 0.5 * near && OfOtherState(probe, 1 - asset) is { } explosion)
                return explosion;
        }

        return null;
    }

    private double Height => process.Slots[asset] - floor;

    /// <summary>In each piece of time, and off today's state where a variance may be zero.</summary>
    private static IEnumerable<Process> Probes(Process process, int asset, double horizon, WorkMeter meter) => TimeProfile.Of(process, horizon, meter).Select(piece =>
    {
        var slots = process.SlotsAt((piece.From + piece.To) / 2);
        slots[1 - asset] = slots[1 - asset] == 0 ? 0.01 : slots[1 - asset];
        return process with { Slots = slots };
    });

    private static double Variance(Process probe, int state, double value) => Forwards.At(probe.Dynamics.Covariance[state][state], probe, state, value);

    private Explosion? OfOtherState(Process probe, int other)
    {
        var (map, start) = (StateRange.Of(process, other, horizon).Map, probe.Slots[other]);
        for (var direction = 1; direction >= -1; direction -= 2)
        {
            if ((direction > 0 ? map.High : map.Low) is not null)
                continue;
            var (slow, fast) = (Math.Max(OutwardSpeed(direction * 1e2), OutwardSpeed(direction * 1e6)), OutwardSpeed(direction * 1e12));
            if (fast > 1.5 * Math.Max(slow, 0) || double.IsPositiveInfinity(fast))
                return new Explosion(other, direction, FirstLevel(start, direction, OutwardSpeed));
        }

        return map.Low is { Level: var end } && AssetVariance(end + (1e-12 * (start - end))) > 1e3 * AssetVariance(end + (1e-6 * (start - end)))
            ? new Explosion(other, -1, end, AtFloor: true)
            : null;

        // The drift of the state's logarithm under the new measure. One that keeps growing carries it to infinity.
        double OutwardSpeed(double value) =>
            (Forwards.At(_dynamics.Drift[other], probe, other, value) + (Forwards.At(_dynamics.Covariance[asset][other], probe, other, value) / Height)) / value;

        double AssetVariance(double value) => Forwards.At(_dynamics.Covariance[asset][asset], probe, other, value);
    }

    private double LognormalVariance(Process probe, double level) => Variance(probe, asset, level) / ((level - floor) * (level - floor));

    private double FirstLevel(double start, int direction, Func<double, double> speed)
    {
        var level = direction * (Math.Abs(start) + 1);
        while (!(speed(level) * horizon >= Runaway) && Math.Abs(level) < EngineLimits.Magnitude / 2)
            level *= 1.25;
        return level;
    }
}
