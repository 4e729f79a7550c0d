using AeWeak.Engine.Expressions;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Models;

/// <summary>A state that may explode.</summary>
/// <param name="State">Which.</param>
/// <param name="Direction">1 for upward, and −1 for downward.</param>
/// <param name="Level">Once past this, it is as good as gone.</param>
/// <param name="AtFloor">The level is its floor, at which the underlying's noise is infinite.</param>
internal readonly record struct Explosion(int State, int Direction, double Level, bool AtFloor = false);

/// <summary>
/// Whether the coefficients grow fast enough for an explosion, with the asset less its floor as the numeraire: the asset is then a
/// strict local martingale (Sin, 1998). In place of the integrals of Feller's test it compares growth rates at far levels.
/// </summary>
internal sealed class FellerTest(Process process, int asset, double floor, double horizon, WorkMeter meter)
{
    /// <summary>A state that would grow by e so many times within the horizon has exploded.</summary>
    private const double Runaway = 1e8;

    /// <summary>Between these levels a lognormal variance grows by 1e30, so one that grows ten times more is faster than lognormal.</summary>
    private const double NearLevel = 1e15, FarLevel = 1e30, SuperlinearGrowth = 1e31;

    /// <summary>Logarithms of the asset's height over today's, far enough out for the leading term alone to count.</summary>
    private const double NearLog = 40, FarLog = 80;

    /// <summary>Between those, a lognormal variance that grows like the logarithm doubles, and is the fastest power of it that is safe.</summary>
    private const double ExplosiveGrowth = 2.1;

    /// <summary>One that falls below this share between them is taken to die out.</summary>
    private const double LastingShare = 0.5;

    /// <summary>The other state's relative drift keeps growing if at the last level it is so many times that at both earlier ones.</summary>
    private const double FirstSpeedLevel = 1e2, SecondSpeedLevel = 1e6, LastSpeedLevel = 1e12, SpeedGrowth = 1.5;

    /// <summary>Shares of the way from the other state's floor. A variance that grows so much between them is worse than 1 / √distance.</summary>
    private const double NearFloor = 1e-6, NearerFloor = 1e-12, SingularGrowth = 1e3;

    /// <summary>Stands in for another state that is zero today, where it might switch the asset's noise off.</summary>
    private const double OffZero = 0.01;

    private readonly Dynamics _dynamics = process.Dynamics;

    /// <summary>Whether an underlying with no floor has a noise that outgrows it, one way or the other.</summary>
    public static bool OutgrowsItself(Process process, double horizon, WorkMeter meter)
    {
        if (process.Dynamics.Underlying is not Symbol asset || StateRange.Of(process, asset.Slot, horizon) is not { Low: null, Map.Low: null })
            return false;
        return Probes(process, asset.Slot, horizon, meter).Any(probe => Outgrows(probe, 1) || Outgrows(probe, -1));

        bool Outgrows(Process probe, int direction) =>
            Variance(probe, asset.Slot, direction * FarLevel) > SuperlinearGrowth * Variance(probe, asset.Slot, direction * NearLevel);
    }

    public Explosion? FindExplosion()
    {
        foreach (var probe in Probes(process, asset, horizon, meter))
        {
            // The asset explodes if its lognormal variance outgrows its logarithm. The other state matters only if that variance lasts.
            var near = LognormalVariance(probe, floor + (Height * Math.Exp(NearLog)));
            var far = LognormalVariance(probe, floor + (Height * Math.Exp(FarLog)));
            if (far > ExplosiveGrowth * near)
                return new Explosion(asset, 1, FirstLevel(floor + Height, 1, level => LognormalVariance(probe, level)));
            if (_dynamics.Dimension == 2 && far > LastingShare * near && OfOtherState(probe, 1 - asset) is { } explosion)
                return explosion;
        }

        return null;
    }

    private double Height => process.Slots[asset] - floor;

    /// <summary>In each piece of time, and off today's state where a variance may be zero.</summary>
    private static IEnumerable<Process> Probes(Process process, int asset, double horizon, WorkMeter meter) =>
        TimeProfile.Of(process, horizon, meter).Select(piece =>
        {
            var slots = process.SlotsAt((piece.From + piece.To) / 2);
            slots[1 - asset] = slots[1 - asset] == 0 ? OffZero : slots[1 - asset];
            return process with { Slots = slots };
        });

    private static double Variance(Process probe, int state, double value) =>
        Forwards.At(probe.Dynamics.Covariance[state][state], probe, state, value);

    private Explosion? OfOtherState(Process probe, int other)
    {
        var (map, start) = (StateRange.Of(process, other, horizon).Map, probe.Slots[other]);
        for (var direction = 1; direction >= -1; direction -= 2)
        {
            if ((direction > 0 ? map.High : map.Low) is not null)
                continue;
            var slow = Math.Max(OutwardSpeed(direction * FirstSpeedLevel), OutwardSpeed(direction * SecondSpeedLevel));
            var fast = OutwardSpeed(direction * LastSpeedLevel);
            if (fast > SpeedGrowth * Math.Max(slow, 0) || double.IsPositiveInfinity(fast))
                return new Explosion(other, direction, FirstLevel(start, direction, OutwardSpeed));
        }

        if (map.Low is not { Level: var end })
            return null;
        var (near, nearer) = (AssetVariance(end + (NearFloor * (start - end))), AssetVariance(end + (NearerFloor * (start - end))));
        return nearer > SingularGrowth * near ? new Explosion(other, -1, end, AtFloor: true) : null;

        // The drift of the state's logarithm under the new measure. One that keeps growing carries it to infinity.
        double OutwardSpeed(double value) => (At(_dynamics.Drift[other], value) + (At(_dynamics.Covariance[asset][other], value) / Height)) / value;

        double AssetVariance(double value) => At(_dynamics.Covariance[asset][asset], value);

        double At(Expr formula, double value) => Forwards.At(formula, probe, other, value);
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
