using System.Text.Json;
using AeWeak.Api.Json;
using AeWeak.Api.Mapping;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;

namespace AeWeak.Api.Calibrations;

/// <summary>Writes the engine's fits in the terms of their request.</summary>
internal sealed class CalibrationAnswer(CalibrationInputs inputs)
{
    private readonly CalibrationRequest _request = inputs.Request;

    /// <summary>A curve's node is dated as the first quote of its expiry is.</summary>
    private readonly Dictionary<(string? Chain, double Expiry), string?> _dates = inputs.Quotes
        .Zip(inputs.Request.Quotes, (quote, spec) => (Key: (quote.Chain, quote.Expiry), spec.ExpiryDate))
        .DistinctBy(pair => pair.Key)
        .ToDictionary();

    private bool IsGrouped => _request.GroupBy is not null;

    public CalibrationResponse Of(CalibrationResult result)
    {
        var fits = Array.ConvertAll(result.Fits, ToFit);
        var whole = IsGrouped ? new ModelFit { Converged = fits.All(fit => fit.Converged), Warnings = [] } : fits[0];
        return new()
        {
            Tenor = whole.Tenor,
            Model = whole.Model,
            Market = whole.Market,
            Converged = whole.Converged,
            Iterations = whole.Iterations,
            VolatilityType = whole.VolatilityType,
            RootMeanSquare = whole.RootMeanSquare,
            WeightedRootMeanSquare = whole.WeightedRootMeanSquare,
            Residuals = whole.Residuals,
            Warnings = [.. whole.Warnings, .. AnswerParts.ToWarnings(result.Warnings)],
            Fits = IsGrouped ? fits : null,
            SetAside = Array.ConvertAll(result.SetAside, ToUnused),
            ElapsedMs = 0,
            EngineVersion = EngineInfo.Version,
        };
    }

    private ModelFit ToFit(FittedModel fit)
    {
        var first = fit.Quotes[0].Index;
        return new()
        {
            Expiry = IsGrouped ? inputs.Quotes[first].Expiry : null,
            ExpiryDate = IsGrouped ? _request.Quotes[first].ExpiryDate : null,
            Tenor = _request.Quotes[first].Tenor,
            Model = ToModel(fit.Parameters),
            Market = ToMarket(fit.MarketTerms, inputs.Quotes[first].Chain),
            Converged = fit.HasConverged,
            Iterations = fit.Iterations,
            VolatilityType = fit.UsesNormalVolatility ? VolatilityType.Normal : VolatilityType.Lognormal,
            RootMeanSquare = fit.RootMeanSquare,
            WeightedRootMeanSquare = fit.WeightedRootMeanSquare,
            Residuals = [.. fit.Quotes.Select(ToResidual)],
            Warnings = AnswerParts.ToWarnings(fit.Warnings),
        };
    }

    private ModelSpec ToModel(IReadOnlyDictionary<string, double> values)
    {
        if (_request.Model.State is not { } states)
        {
            var fields = JsonSerializer.SerializeToNode(values)!;
            fields["type"] = _request.Model.Type;
            return fields.Deserialize<ModelSpec>(ContractJson.Options)!;
        }

        return new CustomModel
        {
            Parameters = values.ExceptBy(states.Select(state => state.Name), pair => pair.Key).ToDictionary(),
            State = [.. states.Select((state, i) => i == 0 ? state : state with { Initial = values[state.Name] })],
            Correlation = _request.Model.Correlation,
            Underlying = _request.Model.Underlying,
        };
    }

    /// <summary>A list that the fit kept is echoed as it was sent.</summary>
    private MarketSpec ToMarket(PartialMarket used, string? chain)
    {
        var stated = _request.Market ?? new();
        return stated with
        {
            Spot = used.Spot,
            Forward = used.Forward,
            Rate = used.Rate,
            RateCurve = used.RateCurve == inputs.Market.RateCurve ? stated.RateCurve : used.RateCurve?.Select(ToRateNode).ToArray(),
            DividendYield = used.DividendYield,
            DividendCurve = used.DividendCurve is null ? null : stated.DividendCurve,
            ForwardCurve = used.ForwardCurve == inputs.Market.ForwardCurve ? stated.ForwardCurve : used.ForwardCurve?.Select(ToForwardNode).ToArray(),
            Dividends = used.Dividends is null ? null : stated.Dividends,
        };

        RateNode ToRateNode(ZeroRate node) => new() { Time = Undated(node.Time), Date = _dates[(chain, node.Time)], Rate = node.Rate };

        ForwardNode ToForwardNode(ForwardLevel node) => new() { Time = Undated(node.Time), Date = _dates[(chain, node.Time)], Forward = node.Forward };

        double? Undated(double time) => _dates[(chain, time)] is null ? time : null;
    }

    private QuoteResidual ToResidual(FittedQuote quote) => new()
    {
        Index = quote.Index,
        Symbol = _request.Quotes[quote.Index].Symbol,
        Right = quote.Option.Right == Right.Call ? OptionRight.Call : OptionRight.Put,
        Strike = quote.Option.Strike,
        Expiry = quote.Option.Expiry,
        Weight = quote.Weight,
        MarketPrice = quote.MarketPrice,
        ModelPrice = quote.ModelPrice,
        BidVolatility = quote.BidVolatility,
        AskVolatility = quote.AskVolatility,
        MarketVolatility = quote.MarketVolatility,
        ModelVolatility = quote.ModelVolatility,
        Residual = quote.Residual,
        ErrorEstimate = quote.ErrorEstimate,
    };

    private UnusedQuote ToUnused(SetAsideQuote unused) =>
        new() { Index = unused.Index, Quote = _request.Quotes[unused.Index], Code = unused.Code, Reason = unused.Reason };
}
