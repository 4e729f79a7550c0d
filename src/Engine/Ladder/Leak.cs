using AeWeak.Engine.Expressions;
using AeWeak.Engine.Grids;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Ladder;

/// <summary>
/// The share of its forward that a strict local martingale loses. It equals the chance that the model explodes under
/// the measure that has the underlying as its numeraire (Sin, 1998), which is a digital that the grid can price.
/// </summary>
internal static class Leak
{
    /// <summary>A state that gets this many times its own size away never returns.</summary>
    private const double Exploded = 1e9;

    /// <summary>Null where the coefficients grow too slowly for any leak, by Feller's test.</summary>
    public static GridValue[]? Shares(PricingRequest request, double[] expiries, double tolerance, double budget)
    {
        var process = request.Process;
        if (process.Dynamics.Underlying is not Symbol asset || StateRange.Of(process, asset.Slot, expiries[^1]).Map is not { Low: { } floor, High: null })
            return null;
        if (ExplodingState(process, asset.Slot, floor.Level, expiries[^1]) is not var (state, direction))
            return null;

        var dynamics = process.Shape.Dynamics;
        var shares = new Dynamics(
            [.. dynamics.Drift.Select((drift, i) => drift + (dynamics.Covariance[asset.Slot][i] / (asset - floor.Level)))],
            dynamics.Covariance,
            dynamics.LowerBounds,
            Symbol.State(state),
            dynamics.ParameterCount);
        var model = new Sde(process.Shape with { Dynamics = shares }, request.Model.Parameters, request.Model.BuiltIn);
        var level = direction * Math.Min(Exploded * Math.Max(Math.Abs(process.Slots[state]), 1), EngineLimits.Magnitude);
        var underShares = new PricingRequest(model, request.Market, request.WantsGreeks, default) { Meter = request.Meter };
        Option[] explosions = [.. expiries.Select(expiry => new Digital(direction > 0 ? Right.Call : Right.Put, level, expiry))];
        return new GridLadder(underShares, new Allowance(underShares, new Adaptive(tolerance)), explosions, leaks: null, budget) { MustReach = level }.Climb();
    }

    private static (int State, int Direction)? ExplodingState(Process process, int asset, double floor, double horizon)
    {
        var (dynamics, start) = (process.Dynamics, process.Slots[asset] - floor);
        foreach (var time in new[] { 0, horizon / 2, horizon })
        {
            // Off today's state, where a variance may be zero.
            var probe = process with { Slots = [.. process.Slots.Select((value, slot) => slot == Symbol.TimeSlot ? time : slot < process.Dimension && slot != asset && value == 0 ? 0.01 : value)] };

            // The underlying explodes if its lognormal variance outgrows its logarithm, and the other state may if the asset's noise is lognormal or more.
            var (near, far) = (LognormalVariance(probe, 40), LognormalVariance(probe, 80));
            if (far > 2.1 * near)
                return (asset, 1);
            var other = 1 - asset;
            if (process.Dimension == 1 || !(far > 0.5 * near))
                continue;

            var map = StateRange.Of(process, other, horizon).Map;
            foreach (var direction in new[] { 1, -1 }.Where(direction => (direction > 0 ? map.High : map.Low) is null))
            {
                var (slow, fast) = (OutwardSpeed(probe, other, direction * 1e2), OutwardSpeed(probe, other, direction * 1e12));
                if (fast > 1.5 * Math.Max(slow, 0) && fast > 1.5 * OutwardSpeed(probe, other, direction * 1e6) || double.IsPositiveInfinity(fast))
                    return (other, direction);
            }
        }

        return null;

        double LognormalVariance(Process probe, double logarithm) =>
            Forwards.At(dynamics.Covariance[asset][asset], probe, asset, floor + (start * Math.Exp(logarithm))) / Math.Exp(2 * logarithm);

        // The drift of the state's logarithm under the new measure. One that keeps growing carries it to infinity.
        double OutwardSpeed(Process probe, int state, double value) =>
            (Forwards.At(dynamics.Drift[state], probe, state, value) + (Forwards.At(dynamics.Covariance[asset][state], probe, state, value) / start)) / value;
    }
}
