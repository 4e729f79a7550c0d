using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;

namespace AeWeak.Engine.Fourier.Structure;

/// <summary>A <see cref="Structure.Separation"/> with its numbers, up to one expiry.</summary>
/// <param name="Separation">The formulas.</param>
/// <param name="InStates">The model at the flat rate and yield that give the same forward.</param>
/// <param name="Process">The same in the paper's coordinates.</param>
/// <param name="Expiry">In years.</param>
internal sealed record SeparatedModel(Separation Separation, Process InStates, Process Process, double Expiry)
{
    /// <summary>Null if the model does not separate, or if a bound or the shape of a curve could change the law.</summary>
    public static SeparatedModel? Of(PricingRequest request, double expiry)
    {
        var curves = request.Process.Shape.CurveTerms;
        if (request.Process.Dimension < 2 || curves is { OnlyCarry: false })
            return null;
        var inStates = curves is null ? request.Process : Flattened(request, expiry);
        var process = inStates.InPaperCoordinates();
        if (Separation.Of(process.Dynamics) is not { } separation || !double.IsFinite(separation.Coordinate.Evaluate(process.Slots)))
            return null;

        // Only a logarithm that nothing reads sees no more of the carry than its integral.
        if (!request.Market.IsForward && (curves?.CarriedStates & ~process.Logarithms) is not (null or 0))
            return null;
        for (var state = 0; state < process.Dimension; state++)
        {
            if (!separation.Weights[state].IsZero && process.LowerBound(state) > double.NegativeInfinity)
                return null;
        }

        return new SeparatedModel(separation, inStates, process, expiry);
    }

    public double Value(Expr formula) => formula.Evaluate(Process.Slots);

    private static Process Flattened(PricingRequest request, double expiry)
    {
        var (shape, curved) = (request.Model.Shape, request.Process);
        var slots = curved.Slots[..shape.Dynamics.SlotCount];
        slots[Dynamics.Rate.Slot] = curved.ZeroRate(expiry);
        slots[Dynamics.Yield.Slot] = curved.ZeroRate(expiry) - (request.Market.IsForward ? 0 : curved.Carry(expiry));
        return new Process(shape, SpecialValues.Simplify(shape.Dynamics, slots), slots);
    }
}
