using System.Globalization;
using AeWeak.Api.Json;
using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration;
using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Calibrations;

/// <summary>A checked request, cut into fits. Each fit's search is one shard of a job.</summary>
internal sealed class CalibrationPlan : IShardedWork<CalibrationResponse>
{
    private readonly CalibrationRequest _request;
    private readonly double _work;
    private readonly QuoteGroup[] _groups;
    private readonly List<SetAside> _setAside;

    /// <param name="request">Its faults are thrown.</param>
    /// <param name="work">The multiply-adds that all its searches may do.</param>
    public CalibrationPlan(CalibrationRequest request, double work)
    {
        (_request, _work) = (request, work);
        var (errors, stated) = (new InputErrors(), request.Market ?? new());
        var (model, market) = (errors.Build(FieldPath.Root, request, whole => new OpenModel(whole)), errors.Build("market", ChainMarket.WithSomeSpot(stated), MarketInputs.Of));
        errors.CheckCount("quotes", request.Quotes.Count, ServiceLimits.CalibrationQuotes);
        if (market is { Timeline.Today: null } && request.Quotes.Any(quote => quote.ExpiryDate is not null))
            errors.Add("market.valuationDate", "Is required, since quotes have an expiryDate.");
        errors.ThrowIfAny();
        var quotes = errors.BuildEach("quotes", [.. request.Quotes.Index()], item => QuoteInputs.Of(item.Item, item.Index, market.Timeline, stated.Annuity ?? 1));
        errors.ThrowIfAny();

        _setAside = [.. quotes.Where(quote => quote.Expiry < QuoteGroup.LeastExpiry).Select(quote => new SetAside(quote, "expired", "It has expired, or expires now."))];
        var chains = quotes.Where(quote => quote.Expiry >= QuoteGroup.LeastExpiry).GroupBy(quote => request.Quotes[quote.Index].Tenor?.Trim().ToUpperInvariant()).ToArray();
        Check(chains);
        QuoteGroup[] groups = [.. chains.SelectMany(chain => GroupsOf([.. chain], model, stated)).OrderBy(group => group.Expiry)];
        _setAside.AddRange(groups.SelectMany(group => group.Surface.SetAside));
        _groups = [.. groups.Where(group => group.Surface.Targets.Length > 0)];
        if (_groups.Length == 0 && _setAside.MinBy(unused => unused.Quote.Index) is { } first)
            throw InputErrors.Refusal("quotes", $"None can be fitted. For one, quotes[{first.Quote.Index}]: {first.Reason}");
    }

    public CalibrationResponse Run(CancellationToken cancellation) => Answer([.. _groups.Select(group => Find(group, cancellation))], cancellation);

    public Standing<CalibrationResponse> Advance(IReadOnlyDictionary<string, double[]> finished, CancellationToken cancellation)
    {
        string[] keys = [.. _groups.Select((_, i) => i.ToString(CultureInfo.InvariantCulture))];
        return keys.All(finished.ContainsKey) ? new(Answer([.. keys.Select(key => Found.Of(finished[key]))], cancellation), [], 1) : new(null, [.. keys.Where(key => !finished.ContainsKey(key))], 0.95);
    }

    public double[] RunShard(string key, CancellationToken cancellation) => Find(_groups[int.Parse(key, CultureInfo.InvariantCulture)], cancellation).ToNumbers();

    private Found Find(QuoteGroup group, CancellationToken cancellation) => Search.Run(group.Family, group.Surface, _work / _groups.Length, cancellation);

    private void Check(IGrouping<string?, MarketQuote>[] chains)
    {
        if (chains.Length > 1 && _request.GroupBy is null)
        {
            var tenors = string.Join(", ", chains.Take(10).Select(chain => ContractWords.Clip(chain.Key ?? "none")));
            throw InputErrors.Refusal("quotes", $"One fit would mix swap tenors ({tenors}), which are different underlyings. Send one tenor, or set groupBy to expiry for a fit of each expiry and tenor.");
        }

        if (chains.Sum(chain => chain.DistinctBy(quote => quote.Expiry).Count()) is > ServiceLimits.CalibrationExpiries and var count)
            throw InputErrors.Refusal("quotes", $"May have {ServiceLimits.CalibrationExpiries} expiries, over all tenors, but has {count}.");
    }

    private IEnumerable<QuoteGroup> GroupsOf(MarketQuote[] chain, OpenModel model, MarketSpec stated)
    {
        var market = new ChainMarket(stated, chain, quote => _request.Quotes[quote.Index].ExpiryDate, usesParity: _request.Model.Underlying is null);
        return _request.GroupBy is null ? [new(_request, model, chain, market, market.Whole())]
            : chain.GroupBy(quote => quote.Expiry, (expiry, smile) => new QuoteGroup(_request, model, [.. smile], market, market.At(expiry)));
    }

    private CalibrationResponse Answer(Found[] found, CancellationToken cancellation)
    {
        ModelFit[] fits = [.. _groups.Zip(found, (group, values) => group.Describe(values, cancellation))];
        var whole = _request.GroupBy is null ? fits[0] : new ModelFit { Converged = fits.All(fit => fit.Converged), Warnings = [] };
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
            Warnings = [.. whole.Warnings, .. AnswerParts.ToWarnings([.. Doubts()])],
            Fits = _request.GroupBy is null ? null : fits,
            SetAside = [.. _setAside.OrderBy(unused => unused.Quote.Index).Select(unused => new UnusedQuote { Index = unused.Quote.Index, Quote = _request.Quotes[unused.Quote.Index], Code = unused.Code, Reason = unused.Reason })],
            ElapsedMs = 0,
            EngineVersion = EngineInfo.Version,
        };
    }

    private IEnumerable<PricingWarning> Doubts()
    {
        if (_setAside.Count(unused => unused.Code == "arbitrage") is > 0 and var stale)
            yield return new("quotesSetAside", $"{stale} quotes break arbitrage bounds, and are listed in setAside. If they are many, check the spot, the rates and the unit of the prices.");
        var onOneForward = _groups.SelectMany(group => group.Surface.Targets).Where(target => target.Quote.Forward is null).Select(target => (target.Option.Expiry, _request.Quotes[target.Quote.Index].Tenor));
        if (_request.Market?.Forward is { } forward && onOneForward.Where(swap => swap.Tenor is not null).Distinct().Count() > 1)
            yield return new("sharedForward", $"Swaps of other starts or tenors have other rates, but all were given market.forward, {forward}. Give each quote its forward.");
        if (_groups is [{ Surface: var only }] && !only.Market.IsForward && _request.Quotes[only.Targets[0].Quote.Index].Tenor is not null && only.Targets.DistinctBy(target => target.Option.Expiry).Count() > 1)
            yield return new("mixedSwaps", "Swaps of several starts were fitted as one rate that drifts through their forwards, but each has a rate of its own, with no drift. Set groupBy to expiry.");
    }
}
