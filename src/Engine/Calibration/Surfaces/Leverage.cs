using AeWeak.Engine.Expressions;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Surfaces;

namespace AeWeak.Engine.Calibration.Surfaces;

/// <summary>
/// Finds the mean of a basis's variance given the spot, by which the local variance must be divided (Gyöngy, 1986). It is read from the
/// forward equation as that goes (Ren, Madan and Qian, 2007).
/// </summary>
internal sealed class Leverage
{
    /// <summary>Of the spot. While the sweep misses the surface's puts by more, it is run again on finer grids, with shorter steps.</summary>
    private const double GoodMiss = 1.5e-5;

    /// <summary>Of the spot. Past this there is taken to be no leverage.</summary>
    private const double MostMiss = 1e-3;

    /// <summary>Of the mean's logarithm: how far a step's middle may lie ahead of its start.</summary>
    private const double MostLead = 0.1;

    /// <summary>A step spans at most so many time constants of the mean reversion, and this share of a year or of the time so far.</summary>
    private const double MostReversion = 0.25, LongestStep = 0.025;

    /// <summary>Only every so many steps are kept in the table.</summary>
    private const int Thinning = 2;

    /// <summary>The level of the grids, and the parts into which each step is cut.</summary>
    private static readonly (int Level, int Parts)[] Attempts = [(0, 1), (1, 3), (2, 8)];

    private readonly SurfaceData _surface;
    private readonly CurrentRow _current = new();
    private readonly Process _process;
    private readonly WorkMeter _meter;
    private double _miss;

    private Leverage(SurfaceData surface, Func<Table, Sde> modelWith, WorkMeter meter) =>
        (_surface, _meter, _process) = (surface, meter, Process.Of(modelWith(_current), surface.Market));

    /// <summary>The mean's logarithm, by time and by the spot's logarithm; and by what share of the spot its sweep missed the surface's puts.</summary>
    /// <param name="surface">With its market.</param>
    /// <param name="modelWith">The model, given such a table.</param>
    /// <param name="cancellation">Stops the computation.</param>
    public static (SplineTable Table, double Miss) Find(SurfaceData surface, Func<Table, Sde> modelWith, CancellationToken cancellation)
    {
        var meter = new WorkMeter(cancellation);
        (SplineTable? Table, double Miss) best = (null, MostMiss);

        // Each attempt costs about six times the one before.
        foreach (var (level, parts) in Attempts.TakeWhile(_ => best.Miss > GoodMiss && (best.Table is null || 7 * meter.Spent < meter.Limit)))
        {
            var attempt = new Leverage(surface, modelWith, meter);
            best = attempt.Run(level, parts) is { } table && attempt._miss < best.Miss ? (table, attempt._miss) : best;
        }

        const string Cause = "its variance is too often near zero, or too wild. Lower its volatility of volatility, or its correlation.";
        return (best.Table ?? throw new InvalidInputException("base", $"No leverage was found that gives the surface's prices: {Cause}"), best.Miss);
    }

    /// <summary>So many times their difference past the latest. The mean at a step's middle keeps the order 2.</summary>
    private static ClampedSpline Extrapolated(ClampedSpline earlier, ClampedSpline latest, double lead) =>
        new(latest.Knots, [.. latest.Knots.Zip(latest.Values, (knot, value) => value + Math.Clamp(lead * (value - earlier.At(knot)), -MostLead, MostLead))]);

    /// <summary>Null once it is far from the surface's prices.</summary>
    private SplineTable? Run(int level, int parts)
    {
        using var sweep = new LeverageSweep(_process, _surface.LastExpiry, level, _meter);
        sweep.Start(_surface.Table.Times[0]);
        var latest = (Time: 0.0, Row: Read(sweep, 0));
        var earlier = latest;
        List<(double Time, ClampedSpline Row)> rows = [latest];
        foreach (var (index, (from, to, endsSlice)) in Steps(parts).Index())
        {
            _current.Row = Extrapolated(earlier.Row, latest.Row, earlier.Time < from ? (to - from) / 2 / (from - earlier.Time) : 0);
            sweep.Step(from, to);
            (earlier, latest) = (latest, (to, Read(sweep, (from + to) / 2)));
            var pays = sweep.PayDividend(to);
            if (endsSlice && !((_miss = Math.Max(_miss, MissAt(sweep, to))) < MostMiss))
                return null;
            if (index % (Thinning * parts) == 0 || endsSlice || pays)
                rows.Add(latest);
            if (pays)
                rows.Add(earlier = latest = (to + (1e-6 * (to - from)), Read(sweep, (from + to) / 2)));
        }

        return new SplineTable([.. rows.Select(row => row.Time)], [.. rows.Select(row => row.Row)], isStepwise: false);
    }

    private IEnumerable<(double From, double To, bool EndsSlice)> Steps(int parts)
    {
        var (equation, from, stiffness) = (new DupireEquation(_surface.Market, level: 0), 0.0, _process.Stiffness(1));
        foreach (var expiry in _surface.Table.Times)
        {
            foreach (var end in equation.StepEnds(from, expiry))
            {
                var longest = double.MinNumber(LongestStep * Math.Max(end, 1), MostReversion / stiffness);
                var leg = new Leg(from, end, parts * (int)Math.Min(Math.Ceiling((end - from) / longest), short.MaxValue));
                for (var step = 0; step < leg.Steps; step++)
                    yield return (leg.TimeAt(step), leg.TimeAt(step + 1), leg.TimeAt(step + 1) == expiry);
                from = end;
            }
        }
    }

    /// <summary>The mean's logarithm, given the time of the sweep's coefficients.</summary>
    private ClampedSpline Read(LeverageSweep sweep, double time)
    {
        var (probabilities, variances) = sweep.Marginals();
        _meter.Spend(SplineRegression.OperationsPerPoint * variances.Length);
        double[] means = [.. sweep.Logs.Zip(variances, (log, variance) =>
            double.IsNaN(variance) ? 0 : Math.Log(variance) - (2 * (_surface.Table.At(time, log, 0) + log)) + _current.Row.At(log))];
        return SplineRegression.Of(sweep.Logs, means, probabilities) ?? _current.Row;
    }

    /// <summary>As a share of the spot, over strikes within two deviations.</summary>
    private double MissAt(LeverageSweep sweep, double expiry)
    {
        var market = _surface.Market;
        var (smile, forward) = (SurfaceSolution.Of(_surface, 0, _meter).At(expiry, _meter), market.Forward(market.Spot, expiry));
        var deviation = Math.Sqrt(Math.Tau) * smile.European(Right.Put, forward) / market.Spot;
        double[] strikes = [.. Enumerable.Range(-4, 8).Select(k => forward * Math.Exp(k * deviation / 2))];
        var misses = sweep.Puts(strikes, expiry).Zip(strikes, (put, strike) => Math.Abs(put - smile.European(Right.Put, strike)));
        return market.Discount(expiry) * misses.Aggregate(Math.Max) / market.Spot;
    }

    /// <summary>The table while it is being found: one row, whatever the time.</summary>
    private sealed class CurrentRow : Table
    {
        public ClampedSpline Row { get; set; } = new([0], [0]);

        public override ulong Hash => 0;

        public override long Bytes => 10_000;

        public override double At(double time, double level, int order) => Row.At(level, order);
    }
}
