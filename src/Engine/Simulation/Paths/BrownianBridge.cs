using System.Runtime.CompilerServices;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Simulation.Paths;

/// <summary>
/// The chance that the underlying missed a level between the two ends of a step. Using it leaves a bias of order 1, where
/// looking at the ends alone would leave one of order ½ (Gobet, 2000).
/// </summary>
/// <param name="Start">The step's first end.</param>
/// <param name="End">Its last.</param>
/// <param name="Length">In years.</param>
internal readonly record struct BrownianBridge(BridgeEnd Start, BridgeEnd End, double Length)
{
    /// <summary>The exponential of less is lost beside 1, and is slow to take.</summary>
    private const double LeastExponent = -40;

    /// <summary>For a level in the bridge's coordinate, with both ends on one side of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes ChanceOfMissing(double height)
    {
        // The volatility that counts is the mean of the step's own and that at the level.
        var level = LaneMath.All(height);
        var middle = (Start.Height + End.Height) * 0.5;
        var (variance, slope) = ((Start.Variance + End.Variance) * 0.5, (Start.Slope + End.Slope) * 0.5);
        var atLevel = Vector512.MaxNumber(LaneMath.Fma(slope, level - middle, variance), Lanes.Zero);
        var fourTimesVariance = variance + atLevel + (Vector512.Sqrt(variance * atLevel) * 2);
        var exponent = Vector512.Abs((End.Height - level) * (Start.Height - level)) * (-8 / Length) / fourTimesVariance;
        return Lanes.One - LaneMath.Exp(Vector512.MaxNumber(exponent, LaneMath.All(LeastExponent)));
    }
}

/// <summary>One end of a bridge. The slope is how the variance moves with the height, on average over what else moves it.</summary>
internal readonly record struct BridgeEnd(Lanes Height, Lanes Variance, Lanes Slope)
{
    /// <summary>From the underlying, its local variance, and the covariance of the two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static BridgeEnd Of(Lanes underlying, Lanes variance, Lanes covariance, bool inLogarithms)
    {
        var (height, slope) = (underlying, covariance / variance);
        if (inLogarithms)
        {
            var inverse = Lanes.One / underlying;
            (height, variance) = (LaneMath.Log(underlying), variance * inverse * inverse);
            slope = (slope * inverse) - (variance * 2);
        }

        return new BridgeEnd(height, Vector512.MaxNumber(variance, Lanes.Zero), slope & Vector512.IsFinite(slope));
    }
}
