using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Expansions;

/// <summary>
/// Takes the vanillas that <see cref="BasketExpansion"/> prices within their tolerance. It decides that before routing, and passes none on,
/// so that a job can still cut the simulation of the others into shards.
/// </summary>
internal sealed class BasketExpansionMethod(PricingRequest request, ErrorTolerance tolerance) : IMethod
{
    /// <summary>In deviations. Past the first the series is not yet in its asymptotic range, and derivatives need the second. Empirical.</summary>
    private const double MostError = 3e-4, MostErrorForGreeks = 1e-4;

    /// <summary>Each takes up to a millisecond, and with Greeks some tens.</summary>
    private const int MostExpiries = 100;

    private readonly Dictionary<double, (BasketExpansion Series, double Remainder)?> _byExpiry = [];
    private bool? _suits;

    public string Name => "The paper's operator";

    public ModelFeatures Knows => ModelFeatures.ManyStates;

    /// <summary>A weight is derived only once, which must not change the work that is left to a simulation.</summary>
    private WorkMeter OwnMeter => field ??= new(request.Meter.Cancellation) { Limit = double.PositiveInfinity };

    public Refusal? WhyNot(Contract contract) =>
        contract is not Vanilla { Kind: not StrikeKind.Density } vanilla ? Refusal.NotVanilla
        : !(_suits ??= BasketExpansion.Suits(request.Process.Dynamics)) ? new("needs a weighted sum of local-volatility states", IsOfModel: true)
        : Estimate(vanilla) is null ? new("does not meet the tolerance")
        : null;

    public Valuation?[] Price(Contract[] contracts) => contracts.AsVanillas().PriceInGroups(vanilla => vanilla.Expiry, PriceStrip);

    /// <summary>Discounted; null if it misses the tolerance.</summary>
    private (double Price, double Error)? Estimate(Vanilla vanilla)
    {
        var (process, expiry) = (request.Process, vanilla.Expiry);
        if (!_byExpiry.ContainsKey(expiry) && _byExpiry.Count < MostExpiries)
            _byExpiry[expiry] = Expand(expiry);
        if (_byExpiry.GetValueOrDefault(expiry) is not var (series, remainder))
            return null;
        var (unit, discount) = (series.Unit(vanilla), process.Discount(expiry));
        var price = discount * new PriceBounds(process, null).Clamp(vanilla, series.Value(vanilla));
        var error = series.Error(vanilla) + (unit * remainder);
        var isSettled = error <= unit * (request.WantsGreeks ? MostErrorForGreeks : MostError);
        return isSettled && discount * error <= tolerance.Target(vanilla, price) ? (price, discount * error) : null;
    }

    private (BasketExpansion, double)? Expand(double expiry)
    {
        if (!(expiry > 0 && BasketExpansion.IsWorthTrying(request.Process, expiry)))
            return null;
        var remainder = BasketExpansion.Remainder(request.Process, expiry);
        return remainder < MostError ? (new BasketExpansion(request.Process, expiry, OwnMeter), remainder) : null;
    }

    private Valuation?[] PriceStrip(Vanilla[] strip)
    {
        var series = _byExpiry[strip[0].Expiry]!.Value.Series;
        var run = new MethodRun("adaptive") { Order = series.Order, Steps = 1, DriftScaling = 1 };
        var estimates = Array.ConvertAll(strip, vanilla => Estimate(vanilla)!.Value);
        var valuations = Array.ConvertAll(estimates, found => new Valuation(found.Price, found.Error, run, []));
        return request.WantsGreeks ? WithGreeks(strip, valuations) : valuations;
    }

    /// <summary>They are found at two orders below as well, and the difference is their error.</summary>
    private Valuation[] WithGreeks(Vanilla[] strip, Valuation[] valuations)
    {
        var (expiry, process) = (strip[0].Expiry, request.Process);
        Valuation[] both = [.. valuations, .. valuations];
        new Bumps(request, expiry, Reprice(process), Reprice).AddRisk(both);
        var slope = Math.Max(Math.Abs(process.Dynamics.Underlying.Derivative(Symbol.State(0)).Evaluate(process.Slots)), GreekTolerance.LeastSpotSlope);
        return [.. strip.Select((vanilla, i) => Allowed(vanilla)
            .Checked(both[i], both[i].Risk!.Combined(both[strip.Length + i].Risk!, (own, lower) => Math.Abs(own - lower))))];

        GreekTolerance Allowed(Vanilla vanilla) =>
            new(request, tolerance, vanilla, GreekTolerance.ErrorOnManyStates, GreekTolerance.LoosestShareOnManyStates, slope);

        double[] Reprice(Process bumped)
        {
            var (series, discount) = (new BasketExpansion(bumped, expiry, OwnMeter), bumped.Discount(expiry));
            return [.. strip.Select(vanilla => discount * series.Value(vanilla)), .. strip.Select(vanilla => discount * series.Value(vanilla, 2))];
        }
    }
}
