using AeWeak.Engine.Fourier.Structure;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier.Factors;

/// <summary>
/// How far a factor goes by the expiry. The chance of passing a level is about exp(−action), where the action is that of the likeliest
/// path there (Freidlin and Wentzell): the greatest, over energies E, of ∫ (√(b² + 2aE) − b) / a dy − E T.
/// </summary>
internal sealed class FactorRange
{
    /// <summary>The integral's first cell in deviations, each cell over the one before, and how many cells show that it never ends.</summary>
    private const double FirstCell = 0.3, CellGrowth = 1.1;

    private const int MostCells = 120;

    /// <summary>The widest first cell of a logarithm, whose coefficients change by e over a unit.</summary>
    private const double WidestLogCell = 0.25;

    /// <summary>Nodes are even below so many times a square-root factor's usual height, and geometric above it. Empirical.</summary>
    private const double EvenHeights = 1.5;

    /// <summary>The least deviation, as a share of the coordinate's size, whose nodes rounding still keeps well apart.</summary>
    private const double LeastDeviation = 1e-9;

    /// <summary>The action of one deviation, and one that is next to none.</summary>
    private const double UsualAction = 0.5, NoAction = 0.01;

    /// <summary>The drift outruns the noise if it covers this share of the range of one deviation's action. Empirical.</summary>
    private const double OutrunningShare = 0.6;

    /// <summary>The energies tried, times the expiry and over the greatest action. Any energy gives a bound that is safe.</summary>
    private static readonly Lanes Energies = Vector512.Create(0, 0.1, 0.35, 0.7, 1.5, 5, 30, 300);

    private readonly SeparatedModel _model;
    private readonly List<(double Coordinate, double Action)> _below = [], _above = [];

    private FactorRange(SeparatedModel model, Factor factor) => (_model, Factor) = (model, factor);

    public Factor Factor { get; }

    public FactorCoordinate Coordinate { get; private init; }

    /// <summary>Today's coordinate.</summary>
    public double Start { get; private init; }

    /// <summary>Of the coordinate by the expiry, under today's noise and mean reversion.</summary>
    public double Deviation { get; private init; }

    /// <summary>The coordinate of a square-root boundary; null if there is none.</summary>
    public double? Boundary { get; private init; }

    /// <summary>Roughly what it adds to the underlying's variance in a year.</summary>
    public double UsualVariance { get; private set; }

    /// <summary>The length that the coordinate covers under its drift alone.</summary>
    public double DriftStretch => Length(NoAction);

    public bool DriftOutrunsNoise => DriftStretch > OutrunningShare * Length(UsualAction);

    /// <summary>
    /// Null if, within an action, the factor may explode, meet a boundary at which the transform is not smooth, or leave a coefficient
    /// with no value. That goes for the measure with the underlying as numeraire too, so a martingale defect is under exp(−action).
    /// </summary>
    public static FactorRange? Of(SeparatedModel model, Factor factor, double action)
    {
        var (process, state) = (model.InStates, factor.State);
        var (range, start) = (StateRange.Of(process, state, model.Expiry), process.Slots[state]);
        var reversion = Math.Max(-model.Value(factor.DriftSlope), 0);
        var memory = model.Expiry / (1 + (2 * reversion * model.Expiry));
        var (origin, floor) = (range.Map.Low?.Level, range.Low?.Level ?? double.NegativeInfinity);
        var (typical, isSmooth) = (start, false);
        if (range.Low is { Exponent: 0.5, Absorbs: false } && factor.IsPolynomial && At(factor.Terms.OwnDrift, floor) is >= 0 and var inflow)
        {
            var height = start - floor + (inflow * memory);
            (origin, typical, isSmooth) = (floor - (EvenHeights * height), Math.Max(start, floor + (height / 2)), true);
        }

        var coordinate = new FactorCoordinate(origin);
        var found = new FactorRange(model, factor)
        {
            Coordinate = coordinate,
            Start = coordinate.Of(start),
            Deviation = Math.Sqrt(At(factor.Terms.OwnVariance, typical) * memory) / coordinate.Slope(typical),
            Boundary = isSmooth ? coordinate.Of(floor) : null,
        };
        var isKnown = found.Deviation > LeastDeviation * (Math.Abs(found.Start) + coordinate.Bend) && double.IsFinite(found.Deviation)
            && found.Follow(-1, floor, action) && found.Follow(1, range.Map.High?.Level ?? double.PositiveInfinity, action);
        return isKnown ? found : null;

        double At(Expressions.Expr formula, double level) => Forwards.At(formula, process, state, level);
    }

    /// <summary>The coordinates at which the action has a value. The lower may be the <see cref="Boundary"/>.</summary>
    public (double Low, double High) Within(double action) => (Find(_below, action), Find(_above, action));

    private double Length(double action) => Find(_above, action) - Find(_below, action);

    /// <summary>The root of the action is nearly linear in the distance.</summary>
    private static double Find(List<(double Coordinate, double Action)> side, double action)
    {
        for (var i = 1; i < side.Count; i++)
        {
            if (side[i].Action < action)
                continue;
            var (before, after) = (Math.Sqrt(side[i - 1].Action), Math.Sqrt(side[i].Action));
            return double.Lerp(side[i - 1].Coordinate, side[i].Coordinate, (Math.Sqrt(action) - before) / (after - before));
        }

        return side[^1].Coordinate;
    }

    /// <summary>Integrates outward by the midpoint rule until the action is reached, or a smooth boundary.</summary>
    private bool Follow(int direction, double limit, double action)
    {
        var (side, expiry) = (direction > 0 ? _above : _below, _model.Expiry);
        var width = direction * Math.Min(FirstCell * Deviation, Coordinate.Origin is null ? double.PositiveInfinity : WidestLogCell);
        var (energies, integrals) = (Energies * (action / expiry), Lanes.Zero);
        var (tilt, growth) = (_model.Separation.IsExponential ? 1 : 0, 0.0);
        var growthToday = _model.Value(Factor.Terms.Drift) + (_model.Value(Factor.Terms.Variance) / 2);
        Span<double> levels = stackalloc double[LaneMath.Width];
        side.Add((Start, 0));
        while (side.Count <= MostCells)
        {
            var (edge, next) = (side[^1].Coordinate, width);
            for (var lane = 0; lane < levels.Length; lane++, edge += next, next *= CellGrowth)
                levels[lane] = Coordinate.StateAt(edge + (next / 2));
            var cells = FactorCoefficients.At(Factor.Program, _model.Process.Slots, Factor.State, levels);
            for (var lane = 0; lane < levels.Length; lane++, width *= CellGrowth)
            {
                var (cell, slope, end) = (cells[lane], Coordinate.Slope(levels[lane]), side[^1].Coordinate + width);
                if (end <= Boundary)
                {
                    side.Add((Boundary.Value, side[^1].Action));
                    return true;
                }

                if (!(direction * (limit - Coordinate.StateAt(end)) > 0 && cell is { IsFinite: true, OwnVariance: > 0, Variance: >= 0 }))
                    return false;

                // The drift is the more outward of those under the two measures. Paths on which exp X gains count for more.
                var variance = cell.OwnVariance / (slope * slope);
                var drift = direction * ((cell.OwnDrift / slope) - (Coordinate.Bend * variance / 2));
                drift += tilt * Math.Max(direction * cell.Covariance / slope, 0);
                growth = Math.Max(growth, tilt * (cell.Drift + (cell.Variance / 2) - growthToday));
                var speeds = Vector512.Sqrt(LaneMath.Fma(energies, LaneMath.All(2 * variance), LaneMath.All(drift * drift)));
                integrals += (speeds - LaneMath.All(drift)) * (Math.Abs(width) / variance);
                var reached = Greatest(integrals - (energies * expiry)) - (growth * expiry);
                if (side[^1].Action <= UsualAction)
                    UsualVariance = Math.Max(UsualVariance, cell.Variance);
                side.Add((end, Math.Max(reached, side[^1].Action)));
                if (reached >= action)
                    return true;
            }
        }

        return false;
    }

    private static double Greatest(Lanes values)
    {
        var halves = Vector256.Max(values.GetLower(), values.GetUpper());
        return Math.Max(Math.Max(halves[0], halves[1]), Math.Max(halves[2], halves[3]));
    }
}
