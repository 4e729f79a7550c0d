using AeWeak.Engine.Expansions;
using AeWeak.Engine.FiniteDifferences;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Pricing;

/// <summary>The method <c>adaptive</c>: it tries the cheapest way to each price first, and leaves the rest to one grid.</summary>
internal sealed class AdaptivePricer(PricingRequest request, ErrorTolerance tolerance)
{
    private static readonly Valuation Pending = new(double.NaN, null, new MethodRun("adaptive"), []);

    /// <summary>The options expire after today.</summary>
    public Valuation[] Price(Option[] options)
    {
        var process = request.Process;
        if (process.Dimension > 2)
            throw new InvalidInputException("method.type", $"The method adaptive takes one or two states, but this model has {process.Dimension}. Use auto, which simulates it.");

        // What a dividend takes to zero lands just above it on nodes that never reach it.
        if (process.Dividends.Length > 0)
            options = Array.ConvertAll(options, option => option is Digital { Strike: 0 } digital ? new Digital(digital.Right, 1e-9 * Math.Abs(process.Underlying), digital.Expiry) : option);

        var certain = DriftFlow.CertainStates(process);
        var valuations = options.PriceInGroups(option => (option.Expiry, (option as StrikeOption)?.Kind, IsCertain(option)), group =>
            IsCertain(group[0]) ? DriftFlow.Price(request, group)
            : (group[0] is StrikeOption ? AdaptiveExpansion.TryPrice(request, tolerance, Array.ConvertAll(group, option => (StrikeOption)option)) : null)
                ?? Array.ConvertAll(group, _ => Pending));
        if (!Array.Exists(valuations, IsPending))
            return valuations;

        int[] left = [.. Enumerable.Range(0, options.Length).Where(i => IsPending(valuations[i]))];
        var onGrid = new GridPricer(request, tolerance).Price(Array.ConvertAll(left, i => options[i]));
        for (var i = 0; i < left.Length; i++)
            valuations[left[i]] = onGrid[i];
        return valuations;

        bool IsCertain(Option option) => ((option is StrikeOption ? process.Dynamics.Underlying : option.PayoffIn(process.Shape)).Variables & ~certain) == 0;
    }

    private static bool IsPending(Valuation valuation) => ReferenceEquals(valuation, Pending);
}
