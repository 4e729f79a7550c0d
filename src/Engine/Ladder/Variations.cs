using AeWeak.Engine.Expressions;
using AeWeak.Engine.Grids;
using AeWeak.Engine.Sensitivities;

namespace AeWeak.Engine.Ladder;

/// <summary>The model bumped by the rate and by each parameter. The derivative by move m is carried in vector m + 1 of a sweep.</summary>
internal sealed class Variations
{
    public const double BumpShare = 1e-6;

    private readonly int[] _jumps;

    public Variations(PricingRequest request, Frame frame, Grid grid, double horizon)
    {
        var (process, moves) = (request.Process, request.Moves);
        All = [.. Enumerable.Range(Moves.Rate, moves.Count - Moves.Rate).Select(Bump)];
        OfCoefficients = [.. All.Where(tangent => process.Shape.Dynamics.Holds(Moves.SlotOf(tangent.Vector - 1)) || tangent.Vector - 1 == Moves.Rate)];
        _jumps = [.. process.Shape.Dynamics.Coefficients.SelectMany(formula => formula.Parts()).OfType<Call>().Where(call => call is { Function: Function.Step, Variables: not 0 })
            .SelectMany(call => call.Parts()).OfType<Symbol>().Select(symbol => symbol.Slot)];

        Tangent Bump(int move)
        {
            var bump = BumpShare * moves.Size(move);
            bump = moves.Allows(move, bump) ? bump : -bump;
            var moved = moves.Moved(move, bump);
            Axis[] axes = [.. grid.Axes.Select((axis, state) => axis.Following(StateRange.Of(moved, state, horizon).Map, (1e-3 * Math.Abs(process.Slots[state])) + (1e3 * Math.Abs(bump))))];
            return new Tangent(1 + move, frame.Of(moved), axes, bump);
        }
    }

    public Tangent[] All { get; }

    /// <summary>Those that change more than where a state starts.</summary>
    public Tangent[] OfCoefficients { get; }

    /// <summary>A bump on frozen nodes and steps never carries a jump across one of them.</summary>
    public bool MovesAJump(Tangent tangent) => _jumps.Contains(Moves.SlotOf(tangent.Vector - 1));
}
