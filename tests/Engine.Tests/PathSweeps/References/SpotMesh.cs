namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>Levels of the spot, dense at today's, at the strike and at a barrier. Today's is a node, and a barrier is an end.</summary>
internal sealed record SpotMesh(double[] Levels, int Today)
{
    private const double Deviations = 5.8;

    /// <summary>The cells of the coarsest mesh in a unit of the stretched coordinate.</summary>
    private const double Density = 3;

    /// <param name="one">The option.</param>
    /// <param name="refinement">Doubling it halves every cell.</param>
    public static SpotMesh Of(BlackScholesCase one, int refinement)
    {
        var (terms, spot) = (one.Terms, one.Market.Spot);
        var ranges = Enumerable.Range(1, 16).Select(part => one.Range(terms.Expiry * part / 16, Deviations)).ToArray();
        var low = Math.Log(Math.Max(ranges.Min(range => range.Low) / spot, 1e-3));
        var high = Math.Log(ranges.Max(range => range.High) / spot);
        var barrier = terms.HasBarrier ? Math.Log(terms.Level / spot) : double.NaN;
        var (endsBelow, endsAbove) = (barrier < 0, barrier > 0);
        (low, high) = (endsBelow ? barrier : low, endsAbove ? barrier : high);

        var layer = Math.Min(one.LayerWidth, 0.5);
        (double Centre, double Width)[] clusters = terms.HasBarrier
            ? [(0, Math.Min(layer / 10, Math.Abs(barrier))), (barrier, layer / 10), (Math.Log(terms.Strike / spot), layer)]
            : [(0, layer / 30), (Math.Log(terms.Strike / spot), layer / 3)];

        // An even share of nodes carries the payoff's kink along a large drift.
        var evenWidth = 2 * Math.Min(one.Deviation, 1) / Math.Sqrt(one.Deviation / one.LayerWidth);
        var origin = Stretched(0);
        var (below, above) = (origin - Stretched(low), Stretched(high) - origin);
        var toBarrier = endsBelow ? below : above;
        var cell = toBarrier / Math.Ceiling(toBarrier * Density);
        var (under, over) = (refinement * Cells(below), refinement * Cells(above));

        var logs = new double[under + over + 1];
        for (var node = 1; node <= over; node++)
            logs[under + node] = Invert(origin + (node * cell / refinement), logs[under + node - 1]);
        for (var node = 1; node <= under; node++)
            logs[under - node] = Invert(origin - (node * cell / refinement), logs[under - node + 1]);
        var levels = Array.ConvertAll(logs, log => spot * Math.Exp(log));
        return endsBelow ? new(levels, under) : new([0, .. levels], under + 1);

        int Cells(double length) => (int)Math.Ceiling((length / cell) - 1e-9);

        double Stretched(double log)
        {
            var sum = log / evenWidth;
            foreach (var (centre, width) in clusters)
                sum += Math.Asinh((log - centre) / width);
            return sum;
        }

        // Newton's method, from the neighbouring node.
        double Invert(double target, double log)
        {
            for (var miss = Stretched(log) - target; Math.Abs(miss) > 1e-10; miss = Stretched(log) - target)
            {
                var slope = 1 / evenWidth;
                foreach (var (centre, width) in clusters)
                    slope += 1 / Math.Sqrt((width * width) + ((log - centre) * (log - centre)));
                log -= miss / slope;
            }

            return log;
        }
    }
}
