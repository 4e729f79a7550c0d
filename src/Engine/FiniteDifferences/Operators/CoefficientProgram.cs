using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.FiniteDifferences.Operators;

/// <summary>
/// A model's coefficients compiled in stages, so that what many nodes share is computed once: first the parts that hold no
/// state, such as a curve's short rate; then for each line those of the first state alone, such as a local volatility; then the rest.
/// </summary>
internal sealed class CoefficientProgram : ISized
{
    private CoefficientProgram(Dynamics dynamics)
    {
        var ofLine = new LoopInvariants(Symbol.State(dynamics.Dimension - 1), dynamics.ParameterCount);
        Expr[] ofNode = [.. dynamics.Coefficients.Select(ofLine.Hoist)];
        var ofTime = new LoopInvariants(Symbol.State(0), dynamics.ParameterCount + ofLine.Parts.Count);
        OfLine = TaylorExpander.CompileValues([.. ofLine.Parts.Select(ofTime.Hoist)]);
        (OfTime, OfNode) = (TaylorExpander.CompileValues(ofTime.Parts), TaylorExpander.CompileValues(ofNode));
        (LineParts, TimeParts, FirstInput) = (ofLine.Parts.Count, ofTime.Parts.Count, dynamics.SlotCount);
        if (!dynamics.Coefficients.Skip(1).Any(coefficient => coefficient.DependsOn(Symbol.Time)) && ofNode[0] is Symbol part && part.Slot >= FirstInput)
            VaryingDriftPart = part.Slot - FirstInput;
        Bytes = OfTime.Bytes + OfLine.Bytes + OfNode.Bytes + dynamics.Bytes;
    }

    public StraightLineProgram OfTime { get; }

    public StraightLineProgram OfLine { get; }

    /// <summary>Its outputs are the coefficients.</summary>
    public StraightLineProgram OfNode { get; }

    public int TimeParts { get; }

    public int LineParts { get; }

    /// <summary>Where the parts of a line are read. Those of the time follow them.</summary>
    public int FirstInput { get; }

    /// <summary>The part of a line that is the first state's drift, if no other coefficient depends on time, as on a market's curves.</summary>
    public int? VaryingDriftPart { get; }

    public long Bytes { get; }

    public static CoefficientProgram Of(Dynamics dynamics) => ShapeCache.Get(new Key(dynamics), static key => new CoefficientProgram(key.Dynamics));

    private sealed record Key(Dynamics Dynamics);
}
