using AeWeak.Engine.Models;

namespace AeWeak.Engine.Calibration;

/// <summary>One fit: its quotes in their market, and the models among which it searches.</summary>
internal sealed class QuoteGroup
{
    private readonly FreeParameters _parameters;
    private readonly ChainMarket _chain;
    private readonly PartialMarket _terms;

    public QuoteGroup(FreeParameters parameters, MarketQuote[] quotes, ChainMarket chain, PartialMarket terms, Hagan? method)
    {
        (_parameters, _chain, _terms, Expiry) = (parameters, chain, terms, quotes[0].Expiry);
        var market = terms.ToMarket();
        Space = new ParameterSpace(parameters.ModelAt, parameters.Unknowns, market);
        Quotes = new QuoteSet(quotes, market, UnderlyingToday(market)) { Method = method };
        if (Quotes.Targets.Length > EngineLimits.Options)
        {
            var excess = $"One fit may use {EngineLimits.Options} quotes, but this would use {Quotes.Targets.Length}.";
            throw new InvalidInputException("quotes", $"{excess} Send fewer, or set groupBy to expiry.");
        }
    }

    /// <summary>Of its first quote.</summary>
    public double Expiry { get; }

    public ParameterSpace Space { get; }

    public QuoteSet Quotes { get; }

    public FittedModel Describe(SearchResult found, CancellationToken cancellation)
    {
        var report = FitReport.Of(found, Space, Quotes, cancellation);
        return new(Space.At(found.Values), _parameters.ValuesAt(found.Values), Quotes.Market, _terms)
        {
            HasConverged = found.HasConverged,
            Iterations = found.Steps,
            UsesNormalVolatility = Quotes.IsNormal,
            Quotes = [.. Quotes.Targets.Zip(report.Quotes, (target, model) => new FittedQuote(target, model, _terms.Annuity ?? 1))],
            Warnings = [.. report.Warnings, .. _parameters.HasOwnUnderlying ? [] : _chain.Warnings(Quotes.Market, Quotes.Targets)],
        };
    }

    private double UnderlyingToday(Market market)
    {
        if (Space.Sample.BuiltIn is null && !_parameters.HasOwnUnderlying)
            return market.Spot;

        // A built-in model fails here, with the cause, only if no values could suit this market.
        var today = Process.Of(Space.Sample, market).Underlying;
        double[] otherValues = [.. _parameters.Unknowns.Select(unknown => unknown.Clamp((0.9 * (unknown.Start ?? Unknown.Ordinary)) + 0.01))];
        if (!_parameters.HasOwnUnderlying || Space.Today(otherValues)?.Underlying == today)
            return today;
        const string Rule = "Its value today sets the forward, so it must not depend on what is fitted.";
        throw new InvalidInputException("model.underlying", $"{Rule} Name those parameters and states in fixed.");
    }
}
