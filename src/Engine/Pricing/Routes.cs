using AeWeak.Engine.Numerics;
using AeWeak.Engine.Simulation;

namespace AeWeak.Engine.Pricing;

/// <summary>Which of a request's options are simulated. Under <c>auto</c> those are only the ones that no grid can take.</summary>
internal readonly struct Routes
{
    private static readonly PayoffOption Worthless = new("0", 0);

    private readonly bool _simulatesAll, _simulatesPaths;

    public Routes(PricingRequest request, IReadOnlyList<Option> options, PricingMethod method)
    {
        _simulatesAll = method is MonteCarlo or Euler or Cubature || (method is Auto && request.Process.Dimension > 2);
        _simulatesPaths = _simulatesAll || (method is Auto && PathOptionChecks.GridLacks(request.Process) is not null);
        Options = options;
        if (!_simulatesPaths)
            return;

        Options = [.. options.Select(option => Settled(option, request.Underlying))];
        Option[] simulated = [.. Options.Where(IsSimulated)];
        if (simulated.Length > 0)
            Simulator = new Simulator(simulated.Length == options.Count ? request : WithOwnMeter(request), method, simulated);
    }

    /// <summary>The request's, but a barrier that would be simulated and whose fate is known stands as what it has become.</summary>
    public IReadOnlyList<Option> Options { get; }

    /// <summary>Of the simulated options, in their order; null if there are none.</summary>
    public Simulator? Simulator { get; }

    public bool IsSimulated(Option option) => option is PathOption ? _simulatesPaths : _simulatesAll;

    private static Option Settled(Option option, double underlying) => option is BarrierOption barrier
        ? barrier.EndsAsVanilla(underlying) switch { true => barrier.Vanilla, false => Worthless, null => barrier }
        : option;

    /// <summary>A simulation short of its tolerance spends all that it may, which would leave the grid nothing.</summary>
    private static PricingRequest WithOwnMeter(PricingRequest request) =>
        new(request.Model, request.Market, request.WantsGreeks, request.Meter.Cancellation) { Meter = new WorkMeter(request.Meter.Cancellation) { Limit = request.Meter.Limit } };
}
