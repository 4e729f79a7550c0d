using AeWeak.Engine.Expressions;

namespace AeWeak.Engine.Products.Contracts;

/// <summary>A party to a contract.</summary>
internal enum Side
{
    Holder,
    Issuer,
}

/// <summary>A variable's new value.</summary>
internal readonly record struct Assignment(int Variable, Expr Value);

/// <summary>Something that may happen under a contract. All its formulas see the variables as they were just before it.</summary>
/// <param name="Times">When it may happen.</param>
internal sealed record Event(Schedule Times)
{
    /// <summary>It happens only where this is at least zero; null for always. Being smooth, it also locates the boundary between nodes.</summary>
    public Expr? When { get; init; }

    /// <summary>If given, it happens only where this side gains by it, counting all that follows.</summary>
    public Side? Choice { get; init; }

    /// <summary>Paid to the holder at that time.</summary>
    public Expr? Pay { get; init; }

    public Assignment[] Set { get; init; } = [];

    /// <summary>Whether no event happens after it.</summary>
    public bool Ends { get; init; }

    /// <summary>Whether it happens at the first moment at which its condition holds, as a continuous barrier does.</summary>
    public bool IsFirstPassage => Times.IsContinuous && When is not null && Choice is null;

    public static Event Payment(double time, Expr amount) => new(Schedule.On([time])) { Pay = amount, Ends = true };

    /// <summary>The contract's value just before the event, as a formula, given its value just after.</summary>
    public Expr ValueBefore(Expr after)
    {
        var happened = (Pay ?? Expr.Zero) + (Ends ? Expr.Zero : after.Substitute(NewValue));
        var chosen = Choice switch
        {
            null => happened,
            Side.Holder => after.Equals(Algebra.Apply(Function.Max, happened, 0)) ? after : Algebra.Apply(Function.Max, happened, after),
            _ => -Algebra.Apply(Function.Max, -happened, -after),
        };
        return When is null ? chosen : chosen + (Algebra.Apply(Function.Step, -When) * (after - chosen));
    }

    public Event Substitute(Func<Symbol, Expr> replacement) => this with
    {
        When = When?.Substitute(replacement),
        Pay = Pay?.Substitute(replacement),
        Set = [.. Set.Select(assignment => assignment with { Value = assignment.Value.Substitute(replacement) })],
    };

    public bool Equals(Event? other) =>
        other is not null && (Times, When, Choice, Pay, Ends).Equals((other.Times, other.When, other.Choice, other.Pay, other.Ends))
        && Set.SequenceEqual(other.Set);

    public override int GetHashCode() => HashCode.Combine(Times, When, Pay);

    private Expr NewValue(Symbol symbol) => Array.Find(Set, assignment => assignment.Variable == symbol.VariableIndex).Value ?? symbol;
}
