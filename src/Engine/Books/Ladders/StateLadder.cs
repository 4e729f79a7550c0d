using AeWeak.Engine.FiniteDifferences;
using AeWeak.Engine.FiniteDifferences.Refinement;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Books.Ladders;

/// <summary>Requests that differ only in today's state, and so can read their values from the same backward sweep.</summary>
internal sealed class StateLadder(PricingRequest[] requests, MethodWithTolerance method)
{
    /// <summary>Fewer cost less on their own.</summary>
    public const int LeastStarts = 3;

    public MethodWithTolerance Method => method;

    public PricingRequest[] Requests => requests;

    public ErrorTolerance[] Tolerances { get; } = Array.ConvertAll(requests, request => new ErrorTolerance(request, method));

    /// <summary>The index of the start nearest to the middle, which stands for all of them where one must.</summary>
    public int Middle { get; } = MiddleOf(requests);

    /// <summary>A start's request with a meter of its own, as each sweep has the work limit to itself.</summary>
    public PricingRequest Metered(int start) => new(requests[start].Model, requests[start].Market, wantsGreeks: false, requests[start].Meter.Cancellation);

    /// <summary>A value for each start; null where it misses its aim, and everywhere if the sweeps would cost more than the budget.</summary>
    public GridValue?[] Climb(Option[] options, double[] aims, double size, double budget, Func<PricingRequest, GridDomain, double, Piece[], GridSolver>? rungOn = null)
    {
        var request = Metered(Middle);
        var starts = new Starts([.. requests.Select(own => own.Process.Start.ToArray())], aims, size)
        {
            RungOn = rungOn is null ? null : (domain, steps, pieces) => rungOn(request, domain, steps, pieces),
        };
        var values = new AdaptiveRefinement(request, new ErrorTolerance(request, method), options, leaks: null, Math.Min(budget, request.Meter.Limit / 2)) { Starts = starts }.Climb();
        return [.. aims.Select((aim, i) => values.Length > 0 && values[i] is { Last.UndefinedMass: 0 } value && value.Error <= aim && double.IsFinite(value.Value) ? value : null)];
    }

    private static int MiddleOf(PricingRequest[] requests)
    {
        double[] medians = [.. Enumerable.Range(0, requests[0].Process.Dimension).Select(state => requests.Select(request => request.Process.Slots[state]).Order().ElementAt(requests.Length / 2))];
        return Enumerable.Range(0, requests.Length).MinBy(i => medians.Select((median, state) => Math.Abs(requests[i].Process.Slots[state] - median) / (Math.Abs(median) + 1e-100)).Sum());
    }
}
