using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Refinement;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>Prices options on the grid, and turns its values into discounted prices with their warnings.</summary>
internal sealed class GridPricer(PricingRequest request, ErrorTolerance tolerance)
{
    /// <summary>One grid serves expiries up to this many times its first. Past that, a second grid costs less.</summary>
    private const double MostExpiryRatio = 16;

    /// <summary>The multiply-adds to spend on refining. Past the cap it is memory that ends a ladder.</summary>
    private double Budget => Math.Min(request.Meter.Limit / 2, 5e11);

    public Valuation[] Price(Option[] options)
    {
        var order = Enumerable.Range(0, options.Length).OrderBy(i => options[i].Expiry).ToArray();
        var span = options[order[^1]].Expiry / options[order[0]].Expiry;
        var ratio = 1.001 * Math.Pow(span, 1 / Math.Max(Math.Ceiling(Math.Log(span, MostExpiryRatio)), 1));
        List<Range> sweeps = [];
        for (int first = 0, end = 1; end <= order.Length; end++)
        {
            if (end == order.Length || options[order[end]].Expiry > ratio * options[order[first]].Expiry)
            {
                sweeps.Add(first..end);
                first = end;
            }
        }

        var valuations = new Valuation[options.Length];
        foreach (var (k, sweep) in sweeps.Index())
        {
            var members = order[sweep];
            var priced = PriceInOneSweep(Array.ConvertAll(members, i => options[i]), (Budget - request.Meter.Spent) / (sweeps.Count - k));
            for (var i = 0; i < members.Length; i++)
                valuations[members[i]] = priced[i];
        }

        return valuations;
    }

    /// <summary>It shares the work that is left with the options after it.</summary>
    public Valuation Price(PathOption option, int optionsLeft) => PriceInOneSweep([option], (Budget - request.Meter.Spent) / optionsLeft)[0];

    private Valuation[] PriceInOneSweep(Option[] options, double budget)
    {
        double[] expiries = [.. options.Select(option => option.Expiry).Distinct()];
        var leakTolerance = options.Min(option => tolerance.Target(option) / request.Scales.Of(option)) / (4 * Math.Max(1, request.Market.Discount(expiries[^1]) * request.Market.Growth(expiries[^1])));
        var leaks = MartingaleDefect.Shares(request, expiries, Math.Min(leakTolerance, 1e-4), budget / 3);
        var values = new AdaptiveRefinement(request, tolerance, options, leaks, budget).Climb();
        return [.. options.Select((option, i) => Describe(option, values[i], leaks?[Array.BinarySearch(expiries, option.Expiry)]))];
    }

    private Valuation Describe(Option option, GridValue value, GridValue? leak)
    {
        var (process, scale) = (request.Process, request.Scales.Of(option));
        var discount = process.Discount(option.Expiry);
        var bounded = option is StrikeOption strike ? new PriceBounds(process, value.Last.Forward).Clamp(strike, value.Value)
            : option.PayoffIn(process.Shape).IsNeverNegative() ? Math.Max(value.Value, 0)
            : value.Value;
        var error = value.Error + (value.Last.UndefinedMass * scale) + LeakError(option, leak);
        if (!double.IsFinite(discount * (bounded + error)))
            throw new NumericalFailureException("The price has no finite value: the model or the payoff grows too fast over this expiry.");

        var valuation = new Valuation(discount * bounded, discount * error, value.Method, []);
        if (discount * value.Last.UndefinedMass * scale > 0.1 * tolerance.Target(option))
            valuation = valuation.Warned("modelUndefined", $"A mass of {value.Last.UndefinedMass:G2} reaches states where a coefficient or the payoff has no value, such as the root of a negative number, and was stopped there. Give the state a lowerBound, or guard the formula with max or abs.");
        if (MartingaleDefect.Warning(leak) is { } leaking)
            valuation = valuation.Warned(leaking.Code, leaking.Message);
        if (discount * value.Last.EdgeError > tolerance.Target(option) && FellerTest.OutgrowsItself(request, option.Expiry))
            valuation = valuation.Warned("notMartingale", "The underlying has no floor and its noise outgrows it, so its forward leaks away. This price still holds what leaks, and its estimate covers that.");
        if (value.Derivatives is not { } undiscounted)
            return valuation;

        var derivatives = Array.ConvertAll(undiscounted, derivative => discount * derivative);
        derivatives[RiskFactors.Time] += process.ZeroRate(option.Expiry) * valuation.Price;
        derivatives[RiskFactors.Rate] -= option.Expiry * valuation.Price;
        return request.RiskFactors.WithGreeks(valuation, derivatives, derivatives[^1]);
    }

    /// <summary>A call on an exact forward has the leak taken off. A grid's own mean keeps what should have leaked.</summary>
    private double LeakError(Option option, GridValue? leak)
    {
        if (leak is null || option is PathOption { Right: Right.Put } or PathOption { Walls.High: not null } || option is StrikeOption and not European { Right: Right.Call })
            return 0;
        var forward = Forwards.Growing(request.Process, option.Expiry);
        return Math.Abs(forward ?? request.Process.Underlying) * (leak.Error + (forward is not null && option is European ? 0 : Math.Abs(leak.Value)));
    }
}
