using System.Text.Json;
using System.Text.Json.Nodes;
using AeWeak.Api.Dates;
using AeWeak.Api.Json;
using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;
using AeWeak.Engine.Errors;

namespace AeWeak.Api.Calibrations;

/// <summary>A calibration request in the engine's terms.</summary>
internal sealed record CalibrationInputs(CalibrationRequest Request, FreeParameters Parameters, PartialMarket Market, OptionQuote[] Quotes)
{
    private static readonly string[] TypedFields = ["parameters", "state", "correlation", "underlying"];

    /// <exception cref="ProblemException">Lists the faults of the model and the market, or else those of the quotes.</exception>
    public static CalibrationInputs Of(CalibrationRequest request)
    {
        var (errors, stated) = (new InputErrors(), request.Market ?? new());
        var parameters = errors.Build(FieldPath.Root, request, ToParameters);
        var market = errors.Build("market", WithSomeSpot(stated), MarketInputs.Of);
        errors.CheckCount("quotes", request.Quotes.Count, Calibrator.MostQuotes);
        if (market is { Timeline.Today: null } && request.Quotes.Any(quote => quote.ExpiryDate is not null))
            errors.Add("market.valuationDate", "Is required, since quotes have an expiryDate.");
        errors.ThrowIfAny();
        var quotes = errors.BuildEach("quotes", request.Quotes, quote => ToQuote(quote, market.Timeline).Checked());
        errors.ThrowIfAny();
        return new(request, parameters, ToPartial(stated, market.Market), quotes);
    }

    /// <summary>The work is the multiply-adds that all its searches may do.</summary>
    public CalibrationPlan Plan(double work) =>
        new(Parameters, Market, Quotes, byExpiry: Request.GroupBy is not null, work, Request.Method?.Type == FitMethodType.Hagan ? new Hagan() : null);

    private static FreeParameters ToParameters(CalibrationRequest request)
    {
        var family = InputErrors.BuildOrThrow("model", request.Model, ToFamily);
        return new(family.Constrained(request.Fixed ?? [], request.Bounds ?? family.Bounds));
    }

    private static ModelFamily ToFamily(ModelToFit model)
    {
        var types = ContractJson.Variants(typeof(ModelSpec)).Keys;
        if (!types.Contains(model.Type))
            throw InputErrors.Refusal("type", $"Unknown type '{Spelling.Clip(model.Type)}'. {Spelling.Suggest(model.Type, types)}");
        var builtIn = BuiltInModels.All.FirstOrDefault(known => known.Type == model.Type);
        var fields = (JsonObject)JsonSerializer.SerializeToNode(model, ContractJson.Options)!;
        var own = builtIn?.Parameters.Select(parameter => parameter.Name).ToArray() ?? TypedFields;
        if (fields.Select(field => field.Key).Except([.. own, "type"]).FirstOrDefault() is { } stranger)
            throw InputErrors.Refusal(stranger, $"Is no field of {model.Type}. {Spelling.Suggest(stranger, own)}");
        if (builtIn is not null)
            return ModelFamily.Of(builtIn, name => (double?)fields[name]);
        var typed = new CustomModel { State = model.State ?? [], Correlation = model.Correlation, Underlying = model.Underlying };
        return ModelFamily.Of(EngineParts.ToDefinition(typed), model.Parameters);
    }

    /// <summary>A stand-in for a missing spot lets the rest be checked.</summary>
    private static MarketSpec WithSomeSpot(MarketSpec spec) =>
        spec is not { Spot: null, Forward: null, ForwardCurve: null, Dividends: null } ? spec
        : spec is { DividendYield: null, DividendCurve: null } ? spec with { Forward = 1 } : spec with { Spot = 1 };

    /// <summary>The lists come from the built market, where their dates are times.</summary>
    private static PartialMarket ToPartial(MarketSpec spec, Market built) => new()
    {
        Spot = spec.Spot,
        Forward = spec.Forward,
        Rate = spec.Rate,
        RateCurve = spec.RateCurve is null ? null : built.Curves.Rates.Nodes,
        Annuity = spec.Annuity,
        DividendYield = spec.DividendYield,
        DividendCurve = spec.DividendCurve is null ? null : built.Curves.Yields.Nodes,
        ForwardCurve = built.Forwards,
        Dividends = spec.Dividends is null ? null : built.Dividends,
        VolatilityShift = built.VolatilityShift,
    };

    private static OptionQuote ToQuote(Quote quote, Timeline timeline) => new()
    {
        Expiry = timeline.ExpiryOrZero(quote.Expiry, quote.ExpiryDate),
        Strike = quote.Strike,
        StrikeOffset = quote.StrikeOffset,
        Tenor = quote.Tenor,
        Right = quote.Right is { } right ? EngineOptions.ToRight(right) : null,
        Price = quote.Price,
        Bid = quote.Bid,
        Ask = quote.Ask,
        IsInUnderlying = quote.PriceUnit == PriceUnit.Underlying,
        ImpliedVolatility = quote.ImpliedVolatility,
        ImpliedNormalVolatility = quote.ImpliedNormalVolatility,
        Forward = quote.Forward,
        Weight = quote.Weight,
    };
}
