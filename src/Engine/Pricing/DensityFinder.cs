using AeWeak.Engine.Errors;
using AeWeak.Engine.Expansions;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using MathNet.Numerics;

namespace AeWeak.Engine.Pricing;

/// <summary>The law of the underlying, as digitals and their derivatives priced by <c>adaptive</c>.</summary>
internal sealed class DensityFinder(PricingRequest request, double expiry)
{
    private const int ChosenLevels = 101, Candidates = 48;
    private const double Tail = 5e-4;

    private readonly Process _process = request.Process;

    public Density Find(IReadOnlyList<double>? given, double? tolerance)
    {
        Check(given);
        var method = new Adaptive(tolerance ?? 1e-5);
        var (low, median, quartileRange, high) = Quantiles();
        var isSkewed = low > 0 && high - median > 15 * (median - low);
        double[] levels = given is not null ? [.. given] : isSkewed ? Generate.LogSpaced(ChosenLevels, Math.Log10(low), Math.Log10(high)) : Generate.LinearSpaced(ChosenLevels, low, high);
        var (atom, absorbed) = Absorbed(method.Tolerance!.Value);

        // The band that stands in for a point must not hold the atom.
        var values = Undiscounted(request, [.. levels.Select(Below), .. levels.Select(level => Vanilla.Density(level == atom ? low - quartileRange : level, expiry, quartileRange / 100))], method.Tolerance.Value);
        return new Density(
            [.. levels.Select((level, i) => new DensityPoint(
                level, level == atom ? 0 : values[levels.Length + i].Price, values[i].Price, values[levels.Length + i].ErrorEstimate!.Value, values[i].ErrorEstimate!.Value))],
            absorbed?.Price ?? 0,
            values.Select(value => value.Method).MaxBy(run => run.Steps)!,
            [.. values.Concat(absorbed is null ? [] : [absorbed]).OrderByDescending(value => value.ErrorEstimate).SelectMany(value => value.Warnings).DistinctBy(warning => warning.Code)]);
    }

    /// <summary>The underlying on the wall of the one state that it depends on, and the mass held there.</summary>
    private (double? Level, Valuation? Mass) Absorbed(double tolerance)
    {
        var (shape, underlying) = (request.Model.Shape, _process.Dynamics.Underlying);
        var state = (underlying.Variables & ~Symbol.Time.Variables) switch { 1 => 0, 2 => 1, _ => -1 };
        var range = state < 0 ? null : StateRange.Of(_process, state, expiry);

        // Dividends can take to zero a spot that noise alone never would.
        var isPaidOut = state == 0 && _process.PaysDividendBy(expiry) && range!.Map.Low?.Level == 0;
        if ((range?.Low?.Level ?? (isPaidOut ? 0 : null)) is not { } wall)
            return (null, null);

        var (dynamics, slots) = (shape.Dynamics, _process.SlotsAt(expiry));
        var ofState = shape with { Dynamics = dynamics.With(underlying: Symbol.State(state)) };
        var onState = new PricingRequest(new Sde(ofState, request.Model.Parameters, request.Model.BuiltIn), request.Market, wantsGreeks: false, default) { Meter = request.Meter };
        slots[state] = wall;
        return (underlying.Evaluate(slots), Undiscounted(onState, [Below(wall)], tolerance)[0]);
    }

    private Vanilla Below(double level) => Vanilla.Digital(Right.Put, Math.Clamp(level, -EngineLimits.Magnitude, EngineLimits.Magnitude), expiry);

    private Valuation[] Undiscounted(PricingRequest of, Contract[] claims, double tolerance)
    {
        var discount = _process.Discount(expiry);
        var method = new Adaptive(tolerance * discount);
        var allowed = Router.ToleranceOf(of, method);
        return [.. new Router(of, method).Price(claims).Select((value, i) =>
            allowed.Checked(claims[i], value) with { Price = value.Price / discount, ErrorEstimate = value.ErrorEstimate / discount })];
    }

    private void Check(IReadOnlyList<double>? levels)
    {
        var checks = new InputChecks();
        checks.InRange("expiry", expiry, 1e-12, EngineLimits.Expiry);
        if (levels is not null && InputChecks.CountFault(levels.Count, EngineLimits.DensityLevels, "levels") is { } fault)
            checks.Add("levels", fault);
        for (var i = 0; i < Math.Min(levels?.Count ?? 0, EngineLimits.DensityLevels); i++)
            checks.Bounded($"levels[{i}]", levels![i]);
        if (_process.Dimension > 2)
            checks.Add("model", $"A density needs a model of one or two states, but this has {_process.Dimension}.");
        else if ((_process.Dynamics.Underlying.Variables & ~DriftFlow.CertainStates(_process)) == 0)
            checks.Add("model", "The underlying has no noise, so it has no density.");
        checks.ThrowIfAny();
    }

    /// <summary>The two tails, the median and the interquartile range of the mass that is not absorbed, from a rough distribution.</summary>
    private (double Low, double Median, double QuartileRange, double High) Quantiles()
    {
        var domain = new GridDomain(_process, [expiry], TimeProfile.Of(_process, expiry, request.Meter), _process.Dynamics.Underlying.Variables, 1e-4, null);
        var (grid, slots) = (domain.GridAt([2, 2]), _process.SlotsAt(expiry));
        var reached = Enumerable.Range(0, grid.Size).Select(UnderlyingAt).Where(level => Math.Abs(level) <= EngineLimits.Magnitude).Distinct().Order().ToArray();
        if (reached.Length == 0)
            throw new InvalidInputException("model", $"The underlying has no value within ±{EngineLimits.Magnitude:0e0} at the expiry, so it has no density.");
        double[] levels = [.. Enumerable.Range(0, Candidates).Select(k => reached[k * (reached.Length - 1) / (Candidates - 1)]).Distinct()];
        double[] below = [.. Undiscounted(request, [.. levels.Select(Below)], Tail / 2).Select(value => value.Price)];

        var (low, high) = (Quantile(Tail), Quantile(1 - Tail));
        if (!(high > low))
            throw new InvalidInputException("model", "The underlying ends on one level, so it has no density.");
        return (low, Quantile(0.5), Math.Max(Quantile(0.75) - Quantile(0.25), 1e-3 * (high - low)), high);

        double UnderlyingAt(int node)
        {
            for (var axis = 0; axis < grid.Axes.Length; axis++)
                slots[axis] = grid.Axes[axis].Nodes[grid.IndexAlong(axis, node)];
            return _process.Dynamics.Underlying.Evaluate(slots);
        }

        double Quantile(double share)
        {
            var target = below[0] + (share * (1 - below[0]));
            var above = Array.FindIndex(below, mass => mass >= target);
            return above < 0 ? levels[^1] : above == 0 ? levels[0] : double.Lerp(levels[above - 1], levels[above], (target - below[above - 1]) / (below[above] - below[above - 1]));
        }
    }
}
