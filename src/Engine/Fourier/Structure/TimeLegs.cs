using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>The stretches of time that a group's grid crosses in equal steps. They end on every jump and kink, and around quick changes.</summary>
internal static class TimeLegs
{
    /// <summary>A leg is at most so many times as long as any slow piece in it, so that the steps of all runs together cannot miss one.</summary>
    private const double MostLengthPerPiece = 8.5;

    public static Piece[] Of(SeparatedModel model, WorkMeter meter)
    {
        if (!Array.Exists(model.Separation.Groups, group => group.ReadsTime))
            return [new Piece(0, model.Expiry, 1)];
        var pieces = TimeProfile.Of(model.InStates, model.Expiry, meter);
        var (jumps, legs, shortest) = (TimeProfile.Jumps(model.InStates, pieces).ToHashSet(), new List<Piece>(), 0.0);
        foreach (var piece in pieces)
        {
            shortest = Math.Min(shortest, piece.To - piece.From);
            if (legs is [.., var last] && !jumps.Contains(piece.From) && piece.To - last.From <= MostLengthPerPiece * shortest)
            {
                legs[^1] = new Piece(last.From, piece.To, Math.Min(last.Share + piece.Share, 1));
                continue;
            }

            legs.Add(piece);
            shortest = piece.To - piece.From;
        }

        return [.. legs];
    }
}
