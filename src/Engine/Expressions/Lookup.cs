namespace AeWeak.Engine.Expressions;

/// <summary>
/// A table's value at a time and a level, or a derivative of it by the level. Between its jumps it counts as having no derivative by
/// the time, which only a <see cref="Table.IsStepwise"/> one lacks in truth.
/// </summary>
internal sealed class Lookup : Expr
{
    public Lookup(Table table, Expr time, Expr level, int order = 0)
    {
        (Table, Time, Level, Order) = (table, time, level, order);
        Hash = Mix(Mix(Mix(Mix(6, table.Hash), (ulong)order << 8), time.Hash), level.Hash);
        Variables = time.Variables | level.Variables;
    }

    public Table Table { get; }

    public Expr Time { get; }

    public Expr Level { get; }

    public int Order { get; }

    public override IEnumerable<Expr> Children => [Time, Level];

    public Lookup Slope => new(Table, Time, Level, Order + 1);

    public Lookup With(Func<Expr, Expr> rewrite) => new(Table, rewrite(Time), rewrite(Level), Order);

    protected override bool HasSameParts(Expr other) =>
        other is Lookup lookup && Order == lookup.Order && Time.Equals(lookup.Time) && Level.Equals(lookup.Level) && Table.Equals(lookup.Table);
}
