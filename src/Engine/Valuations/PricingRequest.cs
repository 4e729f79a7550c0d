using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine;

/// <summary>What every method is given beside its options.</summary>
internal sealed class PricingRequest(Sde model, Market market, bool wantsGreeks, CancellationToken cancellation)
{
    public Sde Model => model;

    public Market Market => market;

    /// <summary>In the states themselves.</summary>
    public Process Process { get; } = Process.Of(model, market, wantsGreeks);

    /// <summary>Today's value.</summary>
    public double Underlying => Process.Underlying;

    public bool WantsGreeks => wantsGreeks;

    public RiskFactors RiskFactors => field ??= new RiskFactors(model, market, Process);

    public Scales Scales => field ??= new Scales(Process);

    public WorkMeter Meter { get; init; } = new(cancellation);

    /// <summary>The same request with the whole work limit to itself.</summary>
    public PricingRequest WithOwnMeter() =>
        new(model, market, wantsGreeks, Meter.Cancellation) { Meter = new WorkMeter(Meter.Cancellation) { Limit = Meter.Limit } };
}
