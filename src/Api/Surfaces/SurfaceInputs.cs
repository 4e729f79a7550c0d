using AeWeak.Api.Calibrations;
using AeWeak.Api.Mapping;
using AeWeak.Api.Problems;
using AeWeak.Contracts;
using AeWeak.Engine;
using AeWeak.Engine.Calibration.Surfaces;
using AeWeak.Engine.Sharding;

namespace AeWeak.Api.Surfaces;

/// <summary>A request for a surface in the engine's terms, and its fit in the request's.</summary>
internal sealed class SurfaceInputs(SurfaceRequest request)
{
    private readonly QuoteInputs _quotes = QuoteInputs.Of(request.Market, request.Quotes, request.Exercise, request.Conventions, new InputErrors());

    public SurfacePlan Plan(double work, CancellationToken cancellation) => new(_quotes.Prepare(work, cancellation), work);

    public IShardedWork<FittedSurface> AsJob(double work) =>
        _quotes.AsJob(cancellation => new UnshardedWork<FittedSurface>(Plan(work, cancellation).Run), cancellation => Plan(work, cancellation).Run(cancellation));

    public SurfaceResponse Answer(FittedSurface fit)
    {
        var market = _quotes.ToMarket(fit.MarketTerms, chain: null);
        return new()
        {
            Surface = EngineSurfaces.ToSpec(fit.Surface, market),
            Market = market,
            InsideSpread = fit.InsideSpread,
            Residuals = [.. fit.Quotes.Select(_quotes.ToResidual)],
            SetAside = [.. fit.SetAside.Select(_quotes.ToUnused)],
            Warnings = AnswerParts.ToWarnings(fit.Warnings),
            ElapsedMs = 0,
            EngineVersion = EngineInfo.Version,
        };
    }
}
