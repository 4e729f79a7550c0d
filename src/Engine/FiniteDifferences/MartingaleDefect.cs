using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Refinement;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>
/// The share of its forward that a strict local martingale loses. It equals the chance that the model explodes under
/// the measure that has the underlying as its numeraire (Sin, 1998), which is a digital that the grid can price.
/// </summary>
internal static class MartingaleDefect
{
    /// <summary>A smaller share gets no warning.</summary>
    private const double LeastShare = 1e-9;

    /// <summary>Null where the coefficients grow too slowly for a leak, or where the underlying has no floor to be a numeraire above.</summary>
    public static GridValue[]? Shares(PricingRequest request, double[] expiries, double tolerance, double budget)
    {
        var process = request.Process;
        if (Find(request, expiries[^1]) is not var (asset, floor, explosion))
            return null;

        // Mostly the other state explodes whatever the underlying does, and can be followed alone.
        var alone = explosion.State != asset.Slot && floor.Level == 0 && process.HasRemovableScale(asset.Slot);
        var model = new Sde(UnderNumeraire(request.Model.Shape, asset, floor.Level, explosion, alone), request.Model.Parameters, request.Model.BuiltIn);
        var market = alone ? request.Market.WithSpot(process.Slots[explosion.State]) : request.Market.WithoutDividends();
        var underShares = new PricingRequest(model, market, request.WantsGreeks, default) { Meter = request.Meter };
        Option[] explosions = [.. expiries.Select(expiry => new Digital(explosion.Direction > 0 ? Right.Call : Right.Put, explosion.Level, expiry))];
        var shares = new AdaptiveRefinement(underShares, new ErrorTolerance(underShares, new Adaptive(tolerance)), explosions, leaks: null, budget) { MustReach = explosion.Level }.Climb();
        foreach (var derivatives in shares.Select(share => share.Derivatives).OfType<double[]>().Where(_ => alone))
        {
            var bySpot = derivatives[RiskFactors.Spot];
            derivatives[RiskFactors.Spot] = derivatives[^1] = 0;
            derivatives[request.RiskFactors.OfState(explosion.State)] += bySpot;
        }

        return shares;
    }

    /// <summary>Null for a share that cannot be told from none.</summary>
    public static PricingWarning? Warning(GridValue? share) => share is not null && share.Value > Math.Max(share.Error, LeastShare)
        ? new("notMartingale", $"The underlying is a strict local martingale: a share of {share.Value:G3} of its forward leaks away by this expiry. Put-call parity holds only with the mean that is left.")
        : null;

    public static bool IsPossible(PricingRequest request, double horizon) => Find(request, horizon) is not null || FellerTest.OutgrowsItself(request, horizon);

    private static (Symbol Asset, NaturalEnd Floor, Explosion Explosion)? Find(PricingRequest request, double horizon) =>
        request.Process.Dynamics.Underlying is Symbol asset && StateRange.Of(request.Process, asset.Slot, horizon).Map is { Low: { } floor, High: null }
        && new FellerTest(request, asset.Slot, floor.Level, horizon).FindExplosion() is { } explosion ? (asset, floor, explosion) : null;

    private static SdeShape UnderNumeraire(SdeShape shape, Symbol asset, double floor, Explosion explosion, bool alone)
    {
        var (dynamics, state) = (shape.Dynamics, explosion.State);
        Expr[] drift = [.. dynamics.Drift.Select((own, i) => own + (dynamics.Covariance[asset.Slot][i] / (asset - floor)))];
        Expr?[] bounds = [.. dynamics.LowerBounds.Select((bound, i) => i == state && explosion.AtFloor ? explosion.Level : bound)];
        var absorbing = explosion.AtFloor ? 1 << state : 0;
        if (!alone)
            return shape with { Dynamics = new Dynamics(drift, dynamics.Covariance, bounds, Symbol.State(state), dynamics.ParameterCount), AbsorbingStates = shape.AbsorbingStates | absorbing };

        var own = new Dynamics([Alone(drift[state])], [[Alone(dynamics.Covariance[state][state])]], [bounds[state]], Symbol.State(0), dynamics.ParameterCount);
        return shape with { StateNames = [shape.StateNames[state]], Initials = [null], Dynamics = own, AbsorbingStates = absorbing >> state };

        Expr Alone(Expr formula) => formula.Substitute(symbol => symbol.Slot == state ? Symbol.State(0) : symbol.Equals(asset) ? Expr.One : symbol);
    }
}
