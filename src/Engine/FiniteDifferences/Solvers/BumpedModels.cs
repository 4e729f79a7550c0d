using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>The model bumped by the rate, by each parameter, and by time if that ages a curve.</summary>
internal sealed class BumpedModels
{
    /// <summary>Of a factor's size. On a frozen mesh there is no noise to drown so small a bump.</summary>
    public const double BumpShare = 1e-6;

    /// <summary>The slots that stand inside a step function of a coefficient.</summary>
    private readonly int[] _jumps;

    private readonly bool _paysDividends;
    private readonly Axis _spots;

    public BumpedModels(PricingRequest request, MovingMesh movingMesh, Grid grid, double horizon)
    {
        var (process, factors) = (request.Process, request.RiskFactors);
        (_paysDividends, _spots) = (process.PaysDividendBy(horizon), grid.Axes[0]);
        var bumped = factors.All.Where(factor => factor != RiskFactor.Spot && factor != RiskFactor.Time);
        All = [.. (process.Curves is null ? bumped : bumped.Append(RiskFactor.Time)).Select(Bump)];
        OfCoefficients = [.. All.Where(tangent => tangent.Factor.ParameterIndex < 0 || process.Shape.Dynamics.Holds(tangent.Factor.Slot))];

        var parts = process.Shape.Dynamics.Coefficients.SelectMany(formula => formula.Parts());
        var steps = parts.Where(part => part is Call { Function: Function.Step, Variables: not 0 });
        _jumps = [.. steps.SelectMany(step => step.Parts()).OfType<Symbol>().Select(symbol => symbol.Slot)];

        Tangent Bump(RiskFactor factor)
        {
            var bump = BumpShare * factors.Size(factor);
            bump = factors.Allows(factor, bump) ? bump : -bump;
            var moved = factors.Bumped(factor, bump);
            return new Tangent(factor, movingMesh.Of(moved), [.. grid.Axes.Select(Following)], bump);

            // An end that jumps much farther than the bump is another end, and the nodes stay.
            Axis Following(Axis axis, int state) =>
                axis.Following(StateRange.Of(moved, state, horizon).Map, (1e-3 * Math.Abs(process.Slots[state])) + (1e3 * Math.Abs(bump)));
        }
    }

    public Tangent[] All { get; }

    /// <summary>Those that change more than where a state starts.</summary>
    public Tangent[] OfCoefficients { get; }

    /// <summary>A bump on a frozen mesh never carries a jump across a node or a step, and nodes that follow a bound take a dividend's floor along.</summary>
    public bool MovesAJump(Tangent tangent) =>
        (tangent.Factor != RiskFactor.Time && _jumps.Contains(tangent.Factor.Slot)) || (_paysDividends && tangent.Axes[0] != _spots);
}
