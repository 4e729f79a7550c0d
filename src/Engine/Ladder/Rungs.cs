using AeWeak.Engine.Averages;
using AeWeak.Engine.Grids;

namespace AeWeak.Engine.Ladder;

/// <summary>Chooses the sweep that values some options.</summary>
internal static class Rungs
{
    /// <summary>The options are in order of expiry, and one with events comes alone. The steps are those that a European would take.</summary>
    public static Rung For(PricingRequest request, Option[] options, GridDomain domain, double steps, Piece[] pieces, GridValue[]? leaks)
    {
        // Nodes that follow the curves see no knots, but theta, which ages the curves, does.
        var varying = domain.Frame.Of(request.Process).Dynamics.DependsOnTime || (request.WantsGreeks && request.Process.Curves is not null) ? pieces : null;

        return options[0] switch
        {
            AsianOption asian => new AsianRung(request, asian, domain, steps, varying),
            PathOption product => new EventRung(request, product, EventRung.MeshFor(request.Process, product, steps, varying), domain),
            _ => new GridRung(request, options, GridRung.MeshFor(request.Process, options, steps, varying), domain, leaks),
        };
    }
}
