namespace AeWeak.Engine.Markets;

/// <summary>
/// Zero rates and zero yields by time. As time passes each node keeps its date and its rate, so from a later day τ the
/// discount factor to T is exp(−z(T) (T − τ)).
/// </summary>
/// <param name="Rates">The zero rates.</param>
/// <param name="Yields">The zero yields; the very same curve for a forward.</param>
/// <param name="YieldDrift">For implied yields: how fast each moves as time passes with the forwards fixed.</param>
internal sealed record TermStructure(Curve Rates, Curve Yields, Curve? YieldDrift = null)
{
    /// <summary>Whether two numbers say it all, for theta too.</summary>
    public bool IsFlat => Rates.IsFlat && Yields.IsFlat && YieldDrift is null;

    /// <summary>Where the rate less the yield may jump, in any order.</summary>
    public IEnumerable<double> Knots => Rates.Times.Concat(Yields.Times);

    /// <param name="rates">The zero rates.</param>
    /// <param name="spot">Today's.</param>
    /// <param name="forwards">In rising order of time.</param>
    public static TermStructure Implied(Curve rates, double spot, ForwardLevel[] forwards)
    {
        ZeroRate[] carries = [.. forwards.Select(node => new ZeroRate(node.Time, Math.Log(node.Forward / spot) / node.Time))];
        return new(
            rates,
            new Curve([.. carries.Select(carry => carry with { Rate = rates.At(carry.Time) - carry.Rate })]),
            new Curve([.. carries.Select(carry => carry with { Rate = -carry.Rate / carry.Time })]));
    }

    /// <summary>The zero rate less the zero yield.</summary>
    public double Carry(double time) => Rates.At(time) - Yields.At(time);

    /// <summary>Of the short rate less the short yield, at the nodes that lie within rounding of a time.</summary>
    public double JumpOfCarry(double time) => time * (Rates.BendNear(time) - Yields.BendNear(time));

    /// <summary>How fast the logarithm of a forward falls as time passes with the spot fixed.</summary>
    public double RollDown(double time) => Carry(time) + (time * (YieldDrift?.At(time) ?? 0));

    /// <summary>How far the zero rate stands above today's short rate.</summary>
    public double RateSpread(double time) => Rates.At(time) - Rates.First;

    /// <summary>The same for the carry, as seen from a day just after today.</summary>
    public double CarrySpread(double time, double day) =>
        RateSpread(time) - (Yields.At(time) - Yields.First) - (day * (YieldDrift?.At(time) ?? 0));
}
