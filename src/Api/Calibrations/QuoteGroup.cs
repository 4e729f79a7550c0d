using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;
using AeWeak.Engine.Models;

namespace AeWeak.Api.Calibrations;

/// <summary>The quotes of one fit in their market, and that fit's part of the answer.</summary>
internal sealed class QuoteGroup
{
    /// <summary>Years: half a minute.</summary>
    public const double LeastExpiry = 1e-6;

    private readonly CalibrationRequest _request;
    private readonly OpenModel _model;
    private readonly ChainMarket _chain;
    private readonly MarketSpec _market;

    public QuoteGroup(CalibrationRequest request, OpenModel model, MarketQuote[] quotes, ChainMarket chain, MarketSpec spec)
    {
        (_request, _model, _chain, _market, Expiry) = (request, model, chain, spec, quotes[0].Expiry);
        var market = ChainMarket.Build(spec);
        Family = new ModelFamily(model.SdeAt, model.Unknowns, market);

        // A built-in model fails here, with the cause, only if no values could suit this market.
        var today = Family.Sample.BuiltIn is null && request.Model.Underlying is null ? market.Spot : Process.Of(Family.Sample, market).Underlying;
        double[] otherValues = [.. model.Unknowns.Select(unknown => unknown.Clamp((0.9 * (unknown.Start ?? ModelFamily.Ordinary)) + 0.01))];
        if (request.Model.Underlying is not null && Family.Today(otherValues)?.Underlying != today)
            throw InputErrors.Refusal("model.underlying", "Its value today sets the forward, so it must not depend on what is fitted. Name those parameters and states in fixed.");
        Surface = new Surface(quotes, market, today);
        if (Surface.Targets.Length > EngineLimits.Options)
            throw InputErrors.Refusal("quotes", $"One fit may use {EngineLimits.Options} quotes, but this would use {Surface.Targets.Length}. Send fewer, or set groupBy to expiry.");
    }

    /// <summary>Of its first quote.</summary>
    public double Expiry { get; }

    public ModelFamily Family { get; }

    public Surface Surface { get; }

    public ModelFit Describe(Found found, CancellationToken cancellation)
    {
        var fit = Fit.Of(found, Family, Surface, cancellation);
        QuoteResidual[] residuals = [.. Surface.Targets.Zip(fit.Quotes, Residual)];
        var (first, isGrouped) = (_request.Quotes[residuals[0].Index], _request.GroupBy is not null);
        return new()
        {
            Expiry = isGrouped ? Expiry : null,
            ExpiryDate = isGrouped ? first.ExpiryDate : null,
            Tenor = first.Tenor,
            Model = _model.At(found.Values),
            Market = _market,
            Converged = found.HasConverged,
            Iterations = found.Steps,
            VolatilityType = Surface.IsNormal ? VolatilityType.Normal : VolatilityType.Lognormal,
            RootMeanSquare = Math.Sqrt(residuals.Average(one => one.Residual * one.Residual)),
            WeightedRootMeanSquare = Math.Sqrt(residuals.Sum(one => one.Weight * one.Residual * one.Residual) / residuals.Sum(one => one.Weight)),
            Residuals = residuals,
            Warnings = AnswerParts.ToWarnings([.. fit.Warnings, .. _request.Model.Underlying is null ? _chain.Doubts(Surface.Market, Surface.Targets) : []]),
        };
    }

    private QuoteResidual Residual(Target target, ModelQuote model) => new()
    {
        Index = target.Quote.Index,
        Symbol = _request.Quotes[target.Quote.Index].Symbol,
        Right = target.Option.Right == Right.Call ? OptionRight.Call : OptionRight.Put,
        Strike = target.Option.Strike,
        Expiry = target.Option.Expiry,
        Weight = target.Weight,
        MarketPrice = (_market.Annuity ?? 1) * target.Map.PriceAt(target.Volatility),
        ModelPrice = (_market.Annuity ?? 1) * model.Valuation.Price,
        BidVolatility = target.BidVolatility,
        AskVolatility = target.AskVolatility,
        MarketVolatility = target.Volatility,
        ModelVolatility = model.Volatility,
        Residual = model.Volatility - target.Volatility,
        ErrorEstimate = model.Error,
    };
}
