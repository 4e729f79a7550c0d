using AeWeak.Engine.Expressions;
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
    /// <summary>The action on the way down and up: first under today's slots, and then under each corner's.</summary>
    private readonly List<(List<Point> Below, List<Point> Above)> _sides = [];

    /// <summary>The ends to which other factors pull it through its drift, and their action then.</summary>
    private (double Low, double High, double Action)? _pulled;

    private FactorRange(SeparatedModel model, Factor factor) => (_model, Factor) = (model, factor);

    public Factor Factor { get; }

    public FactorCoordinate Coordinate { get; private init; }

    /// <summary>Today's coordinate.</summary>
    public double Start { get; private init; }

    /// <summary>Of the coordinate by the expiry, under today's noise and mean reversion.</summary>
    public double Deviation { get; private init; }

    /// <summary>The coordinate of a square-root boundary; null if there is none.</summary>
    public double? Boundary { get; private init; }

    /// <summary>The least value of the factor itself, which is that on a <see cref="Boundary"/>.</summary>
    public double Floor { get; private init; }

    /// <summary>Roughly what it adds to the underlying's variance in a year.</summary>
    public double UsualVariance { get; private set; }

    /// <summary>The length that the coordinate covers under its drift alone.</summary>
    public double DriftStretch => Length(NoAction);

    public bool DriftOutrunsNoise => DriftStretch > OutrunningShare * Length(UsualAction);

    private double Ceiling { get; init; }

    /// <summary>
    /// Null if, within an action, the factor may explode, meet a boundary at which the transform is not smooth, or leave a coefficient
    /// with no value. That goes for the measure with the underlying as numeraire too, so a martingale defect is under exp(−action).
    /// </summary>
    /// <param name="model">And its expiry.</param>
    /// <param name="factor">To follow.</param>
    /// <param name="action">Up to which.</param>
    /// <param name="corners">For a factor on a group's grid: further slots under which to follow it. The range covers them all.</param>
    public static FactorRange? Of(SeparatedModel model, Factor factor, double action, params double[][] corners)
    {
        var (process, state) = (model.InStates, factor.State);
        var (range, start) = (StateRange.Of(process, state, model.Expiry), process.Slots[state]);
        var reversion = Math.Max(-model.Value(factor.DriftSlope), 0);
        var memory = model.Expiry / (1 + (2 * reversion * model.Expiry));
        var (origin, floor) = (range.Map.Low?.Level, range.Low?.Level ?? double.NegativeInfinity);
        var (typical, isSmooth) = (start, false);
        if (range.Low is { Absorbs: false } low && At(factor.Terms.OwnDrift, floor) is >= 0 and var inflow && IsResolved(low.Exponent, inflow))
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
            Floor = floor,
            Ceiling = range.Map.High?.Level ?? double.PositiveInfinity,
        };
        if (!(found.Deviation > LeastDeviation * (Math.Abs(found.Start) + coordinate.Bend) && double.IsFinite(found.Deviation)))
            return null;
        foreach (var slots in corners.Prepend(model.Process.Slots))
        {
            if (found.Follow(slots, -1, action) is not { } below || found.Follow(slots, 1, action) is not { } above)
                return null;
            found._sides.Add((below, above));
        }

        return found;

        // A lone factor's nodes are even in its height above a boundary. A group's are even in the root of that, which resolves more.
        bool IsResolved(double exponent, double drift) =>
            corners.Length == 0 ? exponent == 0.5 && factor.IsPolynomial : exponent == 0.5 || (exponent > 0.5 && drift > 0);

        double At(Expr formula, double level) => Forwards.At(formula, process, state, level);
    }

    /// <summary>The coordinates at which the action has a value. The lower may be the <see cref="Boundary"/>.</summary>
    public (double Low, double High) Within(double action)
    {
        var (low, high) = (Start, Start);
        foreach (var (below, above) in _sides)
            (low, high) = (Math.Min(low, Find(below, action)), Math.Max(high, Find(above, action)));
        if (_pulled is not var (lowest, highest, ofOthers))
            return (low, high);
        var share = Math.Sqrt(action / ofOthers);
        low = Math.Max(Math.Min(low, double.Lerp(Start, lowest, share)), Boundary ?? double.NegativeInfinity);
        return (low, Math.Max(high, double.Lerp(Start, highest, share)));
    }

    /// <summary>
    /// Widens the range to where its drift takes it while other factors stand far out. A factor with little noise of its own gets there all the same.
    /// False if it cannot be followed.
    /// </summary>
    /// <param name="corners">The slots with the others at their ends.</param>
    /// <param name="ofOthers">The action of those ends.</param>
    /// <param name="own">The action of its own noise that comes on top.</param>
    public bool Pull(double[][] corners, double ofOthers, double own)
    {
        var (low, high) = (Start, Start);
        foreach (var slots in corners)
        {
            if (Follow(slots, -1, own) is not { } below || Follow(slots, 1, own) is not { } above)
                return false;
            (low, high) = (Math.Min(low, Find(below, own)), Math.Max(high, Find(above, own)));
        }

        _pulled = (low, high, ofOthers);
        return true;
    }

    /// <summary>Of the range up to an action, under today's slots alone.</summary>
    public double Length(double action) => Find(_sides[0].Above, action) - Find(_sides[0].Below, action);

    /// <summary>The root of the action is nearly linear in the distance.</summary>
    private static double Find(List<Point> side, double action)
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

    /// <summary>Integrates outward by the midpoint rule until the action is reached, or a smooth boundary. Null if neither is.</summary>
    private List<Point>? Follow(double[] slots, int direction, double action)
    {
        var (side, expiry, limit) = (new List<Point> { new(Start, 0) }, _model.Expiry, direction > 0 ? Ceiling : Floor);
        var width = direction * Math.Min(FirstCell * Deviation, Coordinate.Origin is null ? double.PositiveInfinity : WidestLogCell);
        var (energies, integrals) = (Energies * (action / expiry), Lanes.Zero);
        var (tilt, growth) = (_model.Separation.IsExponential ? 1 : 0, 0.0);
        var growthToday = Factor.Terms.Drift.Evaluate(slots) + (Factor.Terms.Variance.Evaluate(slots) / 2);
        Span<double> levels = stackalloc double[LaneMath.Width];
        while (side.Count <= MostCells)
        {
            var (edge, next) = (side[^1].Coordinate, width);
            for (var lane = 0; lane < levels.Length; lane++, edge += next, next *= CellGrowth)
                levels[lane] = Coordinate.StateAt(edge + (next / 2));
            var cells = FactorCoefficients.At(Factor.Program, slots, Factor.State, levels);
            for (var lane = 0; lane < levels.Length; lane++, width *= CellGrowth)
            {
                var (cell, slope, end) = (cells[lane], Coordinate.Slope(levels[lane]), side[^1].Coordinate + width);
                if (end <= Boundary)
                {
                    side.Add(new(Boundary.Value, side[^1].Action));
                    return side;
                }

                if (!(direction * (limit - Coordinate.StateAt(end)) > 0 && cell is { IsFinite: true, OwnVariance: > 0, Variance: >= 0 }))
                    return null;

                // The drift is the more outward of those under the two measures. Paths on which exp X gains count for more.
                var variance = cell.OwnVariance / (slope * slope);
                var drift = direction * ((cell.OwnDrift / slope) - (Coordinate.Bend * variance / 2));
                drift += tilt * Math.Max(direction * cell.Covariance / slope, 0);
                growth = Math.Max(growth, tilt * (cell.Drift + (cell.Variance / 2) - growthToday));
                var speeds = Vector512.Sqrt(LaneMath.Fma(energies, LaneMath.All(2 * variance), LaneMath.All(drift * drift)));
                integrals += (speeds - LaneMath.All(drift)) * (Math.Abs(width) / variance);
                var reached = Greatest(integrals - (energies * expiry)) - (growth * expiry);
                if (side[^1].Action <= UsualAction && _sides.Count == 0)
                    UsualVariance = Math.Max(UsualVariance, cell.Variance);
                side.Add(new(end, Math.Max(reached, side[^1].Action)));
                if (reached >= action)
                    return side;
            }
        }

        return null;
    }

    private static double Greatest(Lanes values)
    {
        var halves = Vector256.Max(values.GetLower(), values.GetUpper());
        return Math.Max(Math.Max(halves[0], halves[1]), Math.Max(halves[2], halves[3]));
    }

    private readonly record struct Point(double Coordinate, double Action);
}
