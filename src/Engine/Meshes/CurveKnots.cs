using AeWeak.Engine.Models;

namespace AeWeak.Engine.Meshes;

/// <summary>
/// Which of a curve's nodes a step may span. A step of length h that takes the carry's mean has the right forward, and only mistimes
/// a jump J of the carry. Over a horizon T that moves a price by about J h² / 8T of the spot at most.
/// </summary>
internal static class CurveKnots
{
    /// <summary>As a share of the spot, over J T / n² for n steps at level 0. Empirical: a delta changes faster beside a barrier.</summary>
    private const double ErrorAtExpiry = 0.02, ErrorWithEvents = 0.15;

    /// <summary>What all the spanned nodes together may take of the target.</summary>
    private const double ShareOfTarget = 0.1;

    /// <summary>The pieces, joined across the smallest jumps of the carry.</summary>
    /// <param name="pieces">The time profile.</param>
    /// <param name="process">In the states themselves.</param>
    /// <param name="steps">At level 0.</param>
    /// <param name="target">The error allowed, in the underlying's units.</param>
    /// <param name="isTerminal">Whether the contracts pay only at expiry.</param>
    public static Piece[] Spanned(Piece[] pieces, Process process, double steps, double target, bool isTerminal)
    {
        if (process is not { Shape.CurveTerms.AreAllOfTime: true, Curves: { } curves })
            return pieces;
        var errorPerJump = (isTerminal ? ErrorAtExpiry : ErrorWithEvents) * Math.Abs(process.Underlying) * pieces[^1].To / (steps * steps);

        // The errors have either sign, so their squares add.
        var left = Math.Pow(ShareOfTarget * target / errorPerJump, 2);
        var jumps = Array.ConvertAll(pieces, piece => Math.Abs(curves.JumpOfCarry(piece.To)));
        var isSpanned = new bool[pieces.Length];
        foreach (var index in Enumerable.Range(0, pieces.Length - 1).OrderBy(index => jumps[index]))
            isSpanned[index] = (left -= jumps[index] * jumps[index]) >= 0;

        List<Piece> joined = [pieces[0]];
        foreach (var (before, piece) in pieces.Skip(1).Index())
        {
            if (isSpanned[before])
                joined[^1] = joined[^1] with { To = piece.To };
            else
                joined.Add(piece);
        }

        // The carry is too small a part of the equation to claim steps by its own integral.
        return [.. joined.Select(piece => piece with { Share = 0 })];
    }
}
