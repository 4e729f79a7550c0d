using AeWeak.Engine.Errors;
using AeWeak.Engine.Expansions;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;
using MathNet.Numerics;

namespace AeWeak.Engine.Pricing;

/// <summary>The law of the underlying, as digitals and their derivatives priced by <c>adaptive</c>.</summary>
internal sealed class DensityFinder(PricingRequest request, double expiry)
{
    /// <summary>The levels of an answer that names none, and those of the rough distribution that places them.</summary>
    private const int ChosenLevels = 101, Candidates = 48;

    /// <summary>The probability left out on each side, so that the chosen levels cover 99.9%.</summary>
    private const double Tail = 5e-4;

    /// <summary>The target error of the domain that the candidates span. It is below <see cref="Tail"/>, so both quantiles lie inside.</summary>
    private const double DomainError = 1e-4;

    /// <summary>With an upper tail so many times as long as the lower, even levels would miss the peak, so they are even in the logarithm.</summary>
    private const double MostSkew = 15;

    /// <summary>A density's tolerance is that of the probability in a band, of which so many make the interquartile range.</summary>
    private const double BandsInQuartileRange = 100;

    /// <summary>As a share of the range between the tails. It keeps the band open where an atom holds both quartiles.</summary>
    private const double LeastQuartileRange = 1e-3;

    private readonly Process _process = request.Process;

    public Density Find(IReadOnlyList<double>? given, double? tolerance)
    {
        Check(given);
        var allowed = new Adaptive(tolerance ?? ErrorTolerance.DefaultShare).Tolerance!.Value;
        var (low, median, quartileRange, high) = Quantiles();
        var isSkewed = low > 0 && high - median > MostSkew * (median - low);
        double[] levels = given is not null ? [.. given]
            : isSkewed ? Generate.LogSpaced(ChosenLevels, Math.Log10(low), Math.Log10(high))
            : Generate.LinearSpaced(ChosenLevels, low, high);
        var (atom, absorbed) = Absorbed(allowed);

        // The band that stands in for a point must not hold the atom.
        var band = quartileRange / BandsInQuartileRange;
        var densities = levels.Select(level => Vanilla.Density(level == atom ? low - quartileRange : level, expiry, band));
        var values = Undiscounted(request, [.. levels.Select(Below), .. densities], allowed);
        var warnings = values.Concat(absorbed is null ? [] : [absorbed])
            .OrderByDescending(value => value.ErrorEstimate)
            .SelectMany(value => value.Warnings)
            .Concat(_process.SurfaceWarnings(expiry))
            .DistinctBy(warning => warning.Code);
        var finest = values.Select(value => value.Method).MaxBy(run => run.Steps)!;
        return new Density([.. levels.Select(PointAt)], absorbed?.Price ?? 0, finest, [.. warnings]);

        DensityPoint PointAt(double level, int i)
        {
            var (below, density) = (values[i], values[levels.Length + i]);
            return new(level, level == atom ? 0 : density.Price, below.Price, density.ErrorEstimate!.Value, below.ErrorEstimate!.Value);
        }
    }

    /// <summary>The underlying on the boundary of the one state that it depends on, and the probability of ending there.</summary>
    private (double? Level, Valuation? Probability) Absorbed(double tolerance)
    {
        var (shape, underlying) = (request.Model.Shape, _process.Dynamics.Underlying);
        var state = (underlying.Variables & ~Symbol.Time.Variables) switch { 1 => 0, 2 => 1, _ => -1 };
        var range = state < 0 ? null : StateRange.Of(_process, state, expiry);

        // Dividends can take to zero a spot that noise alone never would.
        var isPaidOut = state == 0 && _process.PaysDividendBy(expiry) && range!.Map.Low?.Level == 0;
        if ((range?.Low?.Level ?? (isPaidOut ? 0 : null)) is not { } boundary)
            return (null, null);

        var (dynamics, slots) = (shape.Dynamics, _process.SlotsAt(expiry));
        var ofState = shape with { Dynamics = dynamics.With(underlying: Symbol.State(state)) };
        var model = new Sde(ofState, request.Model.Parameters, request.Model.BuiltIn);
        var onState = new PricingRequest(model, request.Market, wantsGreeks: false, default) { Meter = request.Meter };
        slots[state] = boundary;
        return (underlying.Evaluate(slots), Undiscounted(onState, [Below(boundary)], tolerance)[0]);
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

    /// <summary>The two tails, the median and the interquartile range of the probability that is not absorbed, from a rough distribution.</summary>
    private (double Low, double Median, double QuartileRange, double High) Quantiles()
    {
        var pieces = TimeProfile.Of(_process, expiry, request.Meter);
        var domain = new GridDomain(_process, [expiry], pieces, _process.Dynamics.Underlying.Variables, DomainError, null);
        var (grid, slots) = (domain.GridAt([2, 2]), _process.SlotsAt(expiry));
        var onNodes = Enumerable.Range(0, grid.Size).Select(UnderlyingAt);
        var reached = onNodes.Where(level => Math.Abs(level) <= EngineLimits.Magnitude).Distinct().Order().ToArray();
        if (reached.Length == 0)
        {
            throw new InvalidInputException(
                "model", $"The underlying has no value within ±{EngineLimits.Magnitude:0e0} at the expiry, so it has no density.");
        }

        double[] levels = [.. Enumerable.Range(0, Candidates).Select(k => reached[k * (reached.Length - 1) / (Candidates - 1)]).Distinct()];
        double[] below = [.. Undiscounted(request, [.. levels.Select(Below)], Tail / 2).Select(value => value.Price)];

        var (low, high) = (Quantile(Tail), Quantile(1 - Tail));
        if (!(high > low))
            throw new InvalidInputException("model", "The underlying ends on one level, so it has no density.");
        return (low, Quantile(0.5), Math.Max(Quantile(0.75) - Quantile(0.25), LeastQuartileRange * (high - low)), high);

        double UnderlyingAt(int node)
        {
            for (var axis = 0; axis < grid.Axes.Length; axis++)
                slots[axis] = grid.Axes[axis].Nodes[grid.IndexAlong(axis, node)];
            return _process.Dynamics.Underlying.Evaluate(slots);
        }

        double Quantile(double share)
        {
            var target = below[0] + (share * (1 - below[0]));
            var above = Array.FindIndex(below, probability => probability >= target);
            if (above <= 0)
                return above < 0 ? levels[^1] : levels[0];
            return double.Lerp(levels[above - 1], levels[above], (target - below[above - 1]) / (below[above] - below[above - 1]));
        }
    }
}
