using System.Numerics.Tensors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.FiniteDifferences.TimeSteppers;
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
    /// <summary>For which the grid is laid. Each axis is then refined once, after which vanillas reprice to a few millionths of the spot.</summary>
    private const double Accuracy = 1e-5;

    /// <summary>Of the likeliest node's probability. Further out the mean is mostly noise, and is held flat.</summary>
    private const double LeastProbability = 1e-6;

    /// <summary>The probabilities of a line of nodes, added by size, over their sum. Past this, ripples outweigh them.</summary>
    private const double MostRipple = 3;

    /// <summary>Of the mean's logarithm: how far a step's middle may lie ahead of its start, and how far it may go from where it began.</summary>
    private const double MostLead = 0.1, MostChange = 12;

    /// <summary>A step spans at most so many time constants of the mean reversion, and so many years.</summary>
    private const double MostReversion = 0.25, LongestStep = 0.05;

    /// <summary>Only every so many nodes and steps are kept in the table.</summary>
    private const int Thinning = 2;

    private readonly SurfaceData _surface;
    private readonly CurrentRow _current = new();
    private readonly Process _process;
    private readonly Grid _grid;
    private readonly WorkMeter _meter;
    private readonly double[] _logs;

    private Leverage(SurfaceData surface, Func<Table, Sde> modelWith, CancellationToken cancellation)
    {
        (_surface, _meter, _process) = (surface, new WorkMeter(cancellation), Process.Of(modelWith(_current), surface.Market));
        var pieces = TimeProfile.Of(_process, surface.LastExpiry, _meter);
        var domain = new GridDomain(_process, [surface.LastExpiry], pieces, payoffStates: 1, Accuracy, null, MeshDemands.None with { StaysFixed = true });
        _grid = domain.GridAt([1, 1]);
        _logs = Array.ConvertAll(_grid.Axes[0].Nodes, Math.Log);
    }

    /// <summary>The mean's logarithm, by time and by the spot's logarithm.</summary>
    /// <param name="surface">With its market.</param>
    /// <param name="modelWith">The model, given such a table.</param>
    /// <param name="cancellation">Stops the computation.</param>
    public static SplineTable Find(SurfaceData surface, Func<Table, Sde> modelWith, CancellationToken cancellation) =>
        new Leverage(surface, modelWith, cancellation).Run();

    private SplineTable Run()
    {
        using var sweep = new Sweep(CraigSneyd.Plain, _grid, _process, Direction.Forward, 1, _meter);
        _grid.AddPoint(_process.Start, 1, sweep[0]);
        var dividends = new DividendDrop(_process.Dividends, _grid, MovingMesh.Fixed, Direction.Forward, _meter);
        sweep.PrepareAt(0);
        var (latest, trend) = (Read(sweep, 0), new double[_logs.Length]);
        List<(double Time, ClampedSpline Row)> rows = [(0, RowOf(latest, Thinning))];
        foreach (var (index, (from, to, endsSlice)) in Steps().Index())
        {
            // The mean at the step's middle is extrapolated, which keeps the order 2.
            double[] atMiddle = [.. latest.Zip(trend, (value, slope) => value + Math.Clamp(slope * (to - from) / 2, -MostLead, MostLead))];
            _current.Row = RowOf(atMiddle, 1);
            sweep.Step(new Leg(from, to, 1), 0);
            var next = Read(sweep, (from + to) / 2);
            (latest, trend) = (next, [.. next.Zip(latest, (after, before) => (after - before) / (to - from))]);
            var pays = dividends.Apply(sweep, to);
            if (index % Thinning == 0 || endsSlice || pays)
                rows.Add((to, RowOf(latest, Thinning)));
            if (pays)
                rows.Add((to + (1e-6 * (to - from)), RowOf(latest = Read(sweep, (from + to) / 2), Thinning)));
        }

        return new SplineTable([.. rows.Select(row => row.Time)], [.. rows.Select(row => row.Row)], isStepwise: false);
    }

    private IEnumerable<(double From, double To, bool EndsSlice)> Steps()
    {
        var (equation, from) = (new DupireEquation(_surface.Market, level: 0), 0.0);
        foreach (var expiry in _surface.Table.Times)
        {
            foreach (var end in equation.StepEnds(from, expiry))
            {
                var longest = double.MinNumber(LongestStep * Math.Max(end, 1), MostReversion / _process.Stiffness(1));
                var leg = new Leg(from, end, (int)Math.Ceiling((end - from) / longest));
                for (var step = 0; step < leg.Steps; step++)
                    yield return (leg.TimeAt(step), leg.TimeAt(step + 1), leg.TimeAt(step + 1) == expiry);
                from = end;
            }
        }
    }

    /// <summary>The logarithm of the mean at each of the spot's nodes, given the time of the sweep's coefficients.</summary>
    private double[] Read(Sweep sweep, double time)
    {
        var (columns, count) = (_grid.Columns, _logs.Length);
        double[] marginal = new double[count], means = new double[count];
        for (var line = 0; line < count; line++)
        {
            var probabilities = sweep[0].Slice(line * columns, columns);
            marginal[line] = TensorPrimitives.Sum(probabilities);
            var logLocal = 2 * (_surface.Table.At(time, _logs[line], 0) + _logs[line]);
            var variance = TensorPrimitives.Dot(probabilities, sweep.Variance(0).Slice(line * columns, columns)) / marginal[line];
            var isClear = TensorPrimitives.SumOfMagnitudes(probabilities) < MostRipple * marginal[line];
            means[line] = isClear ? Math.Log(variance) - logLocal + _current.Row.At(_logs[line]) : double.NaN;
        }

        var likeliest = 1 + TensorPrimitives.IndexOfMax(marginal.AsSpan(1..^1));
        if (!IsSound(likeliest))
            means[likeliest] = time < _surface.Table.Times[0] ? _current.Row.At(_logs[likeliest]) : throw Failure(time);
        foreach (var direction in (ReadOnlySpan<int>)[-1, 1])
        {
            var holds = true;
            for (var line = likeliest + direction; line >= 0 && line < count; line += direction)
                means[line] = (holds &= IsSound(line)) ? means[line] : means[line - direction];
        }

        return means;

        bool IsSound(int line) => marginal[line] > LeastProbability * marginal[likeliest] && Math.Abs(means[line]) < MostChange;
    }

    private static InvalidInputException Failure(double time) =>
        new("base", $"No leverage was found past {time:G3} years: its variance is too often near zero, or too wild. Lower its volatility of volatility.");

    /// <summary>From so many nodes apart, without the flat stretches at either end.</summary>
    private ClampedSpline RowOf(double[] values, int stride)
    {
        var first = Math.Max(Array.FindIndex(values, value => value != values[0]) - stride, 1);
        var last = Math.Min(Math.Max(Array.FindLastIndex(values, value => value != values[^1]), first) + stride, values.Length - 1);
        int[] lines = [.. Enumerable.Range(first, last - first + 1).Where(line => line % stride == 0)];
        return new ClampedSpline(Array.ConvertAll(lines, line => _logs[line]), Array.ConvertAll(lines, line => values[line]));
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
