using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>The model bumped by the rate, by each parameter, and by time if that ages a curve. The derivative by move m is carried in vector m + 1 of a sweep.</summary>
internal sealed class BumpedModels
{
    public const double BumpShare = 1e-6;

    private readonly int[] _jumps;
    private readonly bool _paysDividends;
    private readonly Axis _spots;

    public BumpedModels(PricingRequest request, MovingMesh movingMesh, Grid grid, double horizon)
    {
        var (process, moves) = (request.Process, request.RiskFactors);
        (_paysDividends, _spots) = (process.PaysDividendBy(horizon), grid.Axes[0]);
        All = [.. Enumerable.Range(RiskFactors.Rate, moves.Count - RiskFactors.Rate).Concat(process.Curves is null ? [] : [RiskFactors.Time]).Select(Bump)];
        OfCoefficients = [.. All.Where(tangent => process.Shape.Dynamics.Holds(RiskFactors.SlotOf(tangent.Vector - 1)) || tangent.Vector - 1 is RiskFactors.Rate or RiskFactors.Time)];
        _jumps = [.. process.Shape.Dynamics.Coefficients.SelectMany(formula => formula.Parts()).OfType<Call>().Where(call => call is { Function: Function.Step, Variables: not 0 })
            .SelectMany(call => call.Parts()).OfType<Symbol>().Select(symbol => symbol.Slot)];

        Tangent Bump(int move)
        {
            var bump = BumpShare * moves.Size(move);
            bump = moves.Allows(move, bump) ? bump : -bump;
            var moved = moves.Moved(move, bump);
            Axis[] axes = [.. grid.Axes.Select((axis, state) => axis.Following(StateRange.Of(moved, state, horizon).Map, (1e-3 * Math.Abs(process.Slots[state])) + (1e3 * Math.Abs(bump))))];
            return new Tangent(1 + move, movingMesh.Of(moved), axes, bump);
        }
    }

    public Tangent[] All { get; }

    /// <summary>Those that change more than where a state starts.</summary>
    public Tangent[] OfCoefficients { get; }

    /// <summary>A bump on frozen nodes and steps never carries a jump across one of them, and nodes that follow a bound take a dividend's floor along.</summary>
    public bool MovesAJump(Tangent tangent) =>
        (tangent.Vector - 1 != RiskFactors.Time && _jumps.Contains(RiskFactors.SlotOf(tangent.Vector - 1))) || (_paysDividends && tangent.Axes[0] != _spots);
}
