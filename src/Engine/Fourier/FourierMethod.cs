using AeWeak.Engine.Expressions;
using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Models;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.Fourier;

/// <summary>Tries <see cref="FourierStrip"/> on the vanillas of each expiry and kind, and passes on those that it cannot price.</summary>
internal sealed class FourierMethod(PricingRequest request, ErrorTolerance tolerance) : IMethod
{
    /// <summary>One sweep of a grid serves many expiries, and costs about as much as so many transforms.</summary>
    private const int MostExpiriesBesideGrid = 48;

    /// <summary>It plans on this share of the work limit, and so is never the cause of a refusal. A simulation after it needs less than a grid.</summary>
    private const double WorkShareBeforeGrid = 0.5, WorkShareBeforeSimulation = 0.75;

    private bool? _separates;

    public string Name => "The Fourier transform";

    public ModelFeatures Knows { get; init; } = ModelFeatures.Curves;

    private bool Separates => _separates ??= SeparatedModel.Of(request, expiry: 1) is not null;

    /// <summary>A model of another form is refused here and not passed on, so that a job can still cut its simulation into shards.</summary>
    public Refusal? WhyNot(Contract contract) =>
        !contract.IsTerminal ? Refusal.NotTerminal
        : !Separates ? new("needs an underlying that no coefficient reads, driven by small independent groups of factors", IsOfModel: true)
        : AsVanilla(contract) is null ? Refusal.NotVanilla
        : null;

    public Valuation?[] Price(Contract[] contracts)
    {
        var isForGrid = request.Process.Dimension == 2 && contracts.Length > MostExpiriesBesideGrid
            && contracts.DistinctBy(contract => contract.Expiry).Count() > MostExpiriesBesideGrid;
        var stripsLeft = request.Process.Dimension == 2 ? 0 : contracts.DistinctBy(StripOf).Count();
        return isForGrid ? new Valuation[contracts.Length] : contracts.PriceInGroups(StripOf, strip => PriceStrip(strip, Math.Max(stripsLeft--, 1)));
    }

    private static (double Expiry, StrikeKind Kind) StripOf(Contract contract) => (contract.Expiry, (contract as Vanilla)?.Kind ?? StrikeKind.European);

    private Valuation?[] PriceStrip(Contract[] strip, int stripsLeft)
    {
        var share = request.Process.Dimension == 2 ? WorkShareBeforeGrid : WorkShareBeforeSimulation;
        var budget = ((share * request.Meter.Limit) - request.Meter.Spent) / stripsLeft;
        var valuations = budget < 0 ? null
            : new FourierStrip(request, tolerance, strip, Array.ConvertAll(strip, contract => AsVanilla(contract)!), budget).TryPrice();
        return valuations ?? new Valuation[strip.Length];
    }

    /// <summary>A typed payoff may spell out a call or a put on the underlying's own formula.</summary>
    private Vanilla? AsVanilla(Contract contract)
    {
        if (contract is Vanilla vanilla)
            return vanilla;
        if (contract.FinalPayment is not Call { Function: Function.Max, Arguments: [var gain, { IsZero: true }] })
            return null;
        var underlying = request.Process.Shape.Dynamics.Underlying;
        return underlying - gain is Constant ofCall ? Vanilla.European(Right.Call, ofCall.Value, contract.Expiry)
            : underlying + gain is Constant ofPut ? Vanilla.European(Right.Put, ofPut.Value, contract.Expiry)
            : null;
    }
}
