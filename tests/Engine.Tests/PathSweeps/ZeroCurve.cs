namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>Zero rates, linear between nodes and flat outside them. The nodes rise in time, and a sloping curve has none at time 0.</summary>
internal sealed record ZeroCurve(ZeroRate[] Nodes)
{
    public bool IsFlat => Nodes.Length == 1;

    public static ZeroCurve Flat(double rate) => new([new ZeroRate(0, rate)]);

    public double At(double time)
    {
        if (time <= Nodes[0].Time)
            return Nodes[0].Rate;
        for (var next = 1; next < Nodes.Length; next++)
        {
            var (from, to) = (Nodes[next - 1], Nodes[next]);
            if (time < to.Time)
                return double.Lerp(from.Rate, to.Rate, (time - from.Time) / (to.Time - from.Time));
        }

        return Nodes[^1].Rate;
    }

    /// <summary>The integral of the short rate.</summary>
    public double Integral(double from, double to) => (to * At(to)) - (from * At(from));

    /// <summary>
    /// The derivative of <see cref="Integral"/> between two fixed dates as today advances. Each node keeps its date and its rate,
    /// so h years on, the integral up to the date t is (t − h) z(t).
    /// </summary>
    public double Ageing(double from, double to) => At(from) - At(to);

    public ZeroCurve Later(double years) => IsFlat ? this : new([.. Nodes.Select(node => node with { Time = node.Time - years })]);

    public override string ToString() => IsFlat ? $"{Nodes[0].Rate}" : $"[{string.Join(' ', Nodes.Select(node => $"{node.Time:G4}:{node.Rate}"))}]";
}
