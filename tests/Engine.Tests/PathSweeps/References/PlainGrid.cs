using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>
/// An American or a continuous knock-out on one mesh: central differences in the spot, and BDF2 in time, restarted on graded steps at every
/// dividend and node of a curve. The four lanes are the market as it is, and with the volatility, the rates or the curves' age bumped.
/// </summary>
internal sealed class PlainGrid
{
    public const double RateBump = 2e-7;

    private const double SigmaBump = 2e-6, AgeBump = 1e-5;

    /// <summary>Of the coarsest grid, in a period as long as the option's life.</summary>
    private const double Steps = 10;

    private readonly BlackScholesCase _one;
    private readonly int _refinement, _today;
    private readonly bool _isAmerican;
    private readonly double _rateBump;
    private readonly double[] _levels;
    private readonly Stencil[] _stencils;
    private readonly Lanes _variance;
    private readonly Lanes[] _known, _offsets, _factors;
    private Lanes[] _values, _later;

    /// <summary>Until a yield is negative, the value less the intrinsic is monotone, and there is one exercise boundary at most.</summary>
    private bool _mayHaveTwoBoundaries;

    public PlainGrid(BlackScholesCase one, int refinement, double rateBump = RateBump)
    {
        (_one, _refinement, _rateBump, _isAmerican) = (one, refinement, rateBump, one.Terms.Product == Product.American);
        (_levels, _today) = SpotMesh.Of(one, refinement);
        var count = _levels.Length;
        _stencils = [default, .. Enumerable.Range(1, count - 2).Select(node => Stencil.At(_levels, node)), default];
        (_values, _later, _known, _offsets, _factors) = (new Lanes[count], new Lanes[count], new Lanes[count], new Lanes[count], new Lanes[count]);
        var sigma = one.Sigma * Vector256.Create(1, 1 + SigmaBump, 1, 1);
        _variance = sigma * sigma;
        Solve();
    }

    public bool IsExercised => IsExercisedAt(_today);

    /// <summary>Whether an exercise boundary, where gamma jumps, lies within two cells of the spot.</summary>
    public bool IsBesideBoundary => _isAmerican && Enumerable.Range(_today - 2, 5).Any(node => IsExercisedAt(node) != IsExercised);

    /// <summary>In the order of <see cref="Measure"/>.</summary>
    public double[] Read()
    {
        var (value, spot, stencil) = (_values[_today], _levels[_today], _stencils[_today]);
        if (IsExercised)
            return [value[0], _one.Terms.Sign, 0, 0, 0, 0];
        var (down, up) = (_values[_today - 1][0] - value[0], _values[_today + 1][0] - value[0]);
        var delta = ((stencil.DriftDown * down) + (stencil.DriftUp * up)) / spot;
        var gamma = 2 * ((stencil.NoiseDown * down) + (stencil.NoiseUp * up)) / (spot * spot);
        var theta = _one.Decay(value[0], delta, gamma) + ((value[3] - value[0]) / AgeBump);
        return [value[0], delta, gamma, theta, (value[2] - value[0]) / _rateBump, (value[1] - value[0]) / (SigmaBump * _one.Sigma)];
    }

    /// <summary>The mean of max(x, 0) over a cell across which x changes by so much. With it, a kink's error does not depend on its place.</summary>
    private static Lanes CellMean(Lanes x, Lanes change)
    {
        var width = Vector256.Abs(change);
        var part = x + (0.5 * width);
        return Vector256.ConditionalSelect(Vector256.LessThan(Vector256.Abs(x), 0.5 * width), part * part / (2 * width), Vector256.Max(x, Lanes.Zero));
    }

    private static Lanes Integral(ZeroCurve curve, double from, double to, double bump) =>
        Vector256.Create(curve.Integral(from, to)) + Vector256.Create(0, 0, bump * (to - from), AgeBump * curve.Ageing(from, to));

    private bool IsExercisedAt(int node) => _isAmerican && _values[node][0] <= _one.Terms.Intrinsic(_levels[node]);

    private void Solve()
    {
        var (market, terms) = (_one.Market, _one.Terms);
        var nodes = market.Rates.Nodes.Concat(market.Yields.Nodes).Select(node => node.Time);
        var events = nodes.Concat(market.Dividends.Select(paid => paid.Time)).Where(time => time > 0 && time < terms.Expiry);
        double[] times = [.. events.Append(0).Append(terms.Expiry).Distinct().Order()];

        // A call is exercised just before a dividend at expiry.
        var drop = _isAmerican && terms.Right == Right.Call ? 0 : market.DividendAt(terms.Expiry);
        if (drop > 0 && terms.HasBarrier)
            throw new NotSupportedException("A dividend at a barrier's expiry makes the payoff jump between nodes.");
        SetPositivePart(node => Vector256.Create(terms.Intrinsic(Math.Max(_levels[node] - drop, 0))));
        for (var end = times.Length - 1; end > 0; end--)
        {
            March(times[end - 1], times[end]);
            if (market.DividendAt(times[end - 1]) is > 0 and var amount)
                PayDividend(amount);
        }
    }

    private void SetPositivePart(Func<int, Lanes> function)
    {
        for (var node = 0; node < _levels.Length; node++)
            _known[node] = function(node);
        for (var node = 0; node < _levels.Length; node++)
        {
            var isInner = node > 1 && node < _levels.Length - 1;
            _values[node] = CellMean(_known[node], isInner ? 0.5 * (_known[node + 1] - _known[node - 1]) : default);
        }

        if (_one.Terms.HasBarrier)
            _values[_one.Terms.IsUp ? ^1 : 0] = default;
    }

    private void PayDividend(double amount)
    {
        if (!_isAmerican)
        {
            SetPositivePart(node => Interpolate(Math.Max(_levels[node] - amount, 0)));
            return;
        }

        SetPositivePart(node => Interpolate(Math.Max(_levels[node] - amount, 0)) - Intrinsic(node));
        for (var node = 0; node < _levels.Length; node++)
            _values[node] += Intrinsic(node);

        Lanes Intrinsic(int node) => Vector256.Create(_one.Terms.Intrinsic(_levels[node]));
    }

    /// <summary>Cubic, but linear in the wide cell at zero. Past a barrier it goes on linearly, and so is negative.</summary>
    private Lanes Interpolate(double spot)
    {
        var lowest = _levels[0] == 0 ? 1 : 0;
        if (spot <= _levels[lowest])
            return _values[0] + ((spot - _levels[0]) / (_levels[1] - _levels[0]) * (_values[1] - _values[0]));
        var found = Array.BinarySearch(_levels, spot);
        var first = Math.Clamp((found < 0 ? ~found : found) - 2, lowest, _levels.Length - 4);
        var sum = Lanes.Zero;
        for (var node = first; node < first + 4; node++)
        {
            var weight = 1.0;
            for (var other = first; other < first + 4; other++)
                weight *= other == node ? 1 : (spot - _levels[other]) / (_levels[node] - _levels[other]);
            sum += weight * _values[node];
        }

        return sum;
    }

    private void March(double start, double end)
    {
        var (market, share) = (_one.Market, Math.Sqrt((end - start) / _one.Terms.Expiry));

        // Greeks are read at the end of today's period, so it is never short of steps. A large drift needs more of them.
        var steps = _refinement * (int)Math.Ceiling(Steps * Math.Max(share, start == 0 ? 0.6 : 0) * Math.Sqrt(_one.Deviation / _one.LayerWidth));
        var (time, lastLength, lastRate, lastYield) = (end, double.PositiveInfinity, Lanes.Zero, Lanes.Zero);
        for (var step = 1; step <= steps; step++)
        {
            var done = (double)step / steps;
            var earlier = double.Lerp(end, start, done * done * (start == 0 ? 2.8 - (1.8 * done) : 2 - done));
            var (length, rate, yield) = (time - earlier, Integral(market.Rates, earlier, time, _rateBump), Integral(market.Yields, earlier, time, 0));
            _mayHaveTwoBoundaries |= _isAmerican && yield[0] < 0;

            // The first step has no history, and is implicit Euler.
            var ratio = length / lastLength;
            var (weight, history) = ((1 + ratio) / (1 + (2 * ratio)), ratio * ratio / (1 + (2 * ratio)));
            for (var node = 0; node < _levels.Length; node++)
                _known[node] = _values[node] + (history * (_values[node] - _later[node]));
            (_values, _later) = (_later, _values);

            // The short rates, times the weighted step, are the same difference of their integrals.
            var (discount, payout, variance) = (rate - (history * lastRate), yield - (history * lastYield), weight * length * _variance);
            var isPut = _one.Terms.Right == Right.Put;
            Sweep(discount, payout, variance, upwards: isPut, keepsLarger: false);
            if (_mayHaveTwoBoundaries)
                Sweep(discount, payout, variance, upwards: !isPut, keepsLarger: true);
            (time, lastLength, lastRate, lastYield) = (earlier, length, rate, yield);
        }
    }

    /// <summary>
    /// Brennan and Schwartz's solve. It is exact in an interval of exercise and on the side that it leaves by, and too low on the other,
    /// so the larger of two opposite sweeps is exact for two boundaries. The ends of the mesh only discount.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Sweep(Lanes discount, Lanes payout, Lanes variance, bool upwards, bool keepsLarger)
    {
        var (levels, stencils, known, offsets, factors, values) = (_levels, _stencils, _known, _offsets, _factors, _values);
        var (first, last, direction) = upwards ? (0, levels.Length - 1, 1) : (levels.Length - 1, 0, -1);
        var (carry, growth) = (discount - payout, Lanes.One + discount);
        Lanes offset = default, remainder = Lanes.One;
        for (var node = last; node != first - direction; node -= direction)
        {
            ref readonly var stencil = ref stencils[node];
            var noise = Vector256.MaxNative(variance, Vector256.MaxNative(carry * stencil.CellUp, carry * -stencil.CellDown));
            var down = (noise * stencil.NoiseDown) + (carry * stencil.DriftDown);
            var up = (noise * stencil.NoiseUp) + (carry * stencil.DriftUp);
            var (behind, ahead) = upwards ? (down, up) : (up, down);

            // The remainder is 1 − factor, kept apart because the bumps would drown in that cancellation.
            var excess = growth + (ahead * remainder);
            var inverse = Lanes.One / (excess + behind);
            remainder = excess * inverse;
            factors[node] = behind * inverse;
            offsets[node] = offset = (known[node] + (ahead * offset)) * inverse;
        }

        var (sign, strike, isAmerican) = (_one.Terms.Sign, _one.Terms.Strike, _isAmerican);
        var (lossPerSpot, lossAtZero) = (sign * payout / variance, -sign * strike * discount / variance);
        var value = Lanes.Zero;
        for (var node = first; node != last + direction; node += direction)
        {
            var factor = factors[node];
            value = offsets[node] + (factor * value);
            if (isAmerican)
            {
                var intrinsic = Vector256.Create(sign * (levels[node] - strike));
                var cell = upwards ? stencils[node].CellDown : stencils[node].CellUp;
                var rise = (lossAtZero + (lossPerSpot * levels[node])) * (cell * cell);
                var premium = value - intrinsic;
                var isBeside = Vector256.LessThan(premium, rise) & Vector256.GreaterThan(premium, -factor * rise) & Vector256.GreaterThan(rise, Lanes.Zero);
                value = Vector256.MaxNative(value, intrinsic);
                if (isBeside.ExtractMostSignificantBits() != 0 && intrinsic[0] > 0 && node > 1)
                    value = Vector256.ConditionalSelect(isBeside, intrinsic + SmoothFit(premium, rise, factor), value);
            }

            values[node] = keepsLarger ? Vector256.MaxNative(value, values[node]) : value;
        }
    }

    /// <summary>
    /// The premium over the intrinsic at the first node past the exercise boundary. The premium is a parabola that touches zero at the
    /// boundary and gains <paramref name="rise"/> in one cell, so the node behind takes that parabola's value instead of zero.
    /// Otherwise the boundary would stick to nodes, and rho and vega would be of first order.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes SmoothFit(Lanes premium, Lanes rise, Lanes factor)
    {
        var (constant, linear) = (premium + (factor * rise), factor * Vector256.Sqrt(rise));
        var root = constant / (linear + Vector256.Sqrt((linear * linear) + ((Lanes.One - factor) * constant)));
        return root * root;
    }

    /// <summary>The neighbours' weights in S²/2 ∂² and in S ∂, and the cells as shares of the level.</summary>
    private readonly record struct Stencil(double NoiseDown, double NoiseUp, double DriftDown, double DriftUp, double CellDown, double CellUp)
    {
        public static Stencil At(double[] levels, int node)
        {
            var (down, up) = ((levels[node] - levels[node - 1]) / levels[node], (levels[node + 1] - levels[node]) / levels[node]);
            var (noiseDown, noiseUp) = (1 / (down * (down + up)), 1 / (up * (down + up)));
            return new(noiseDown, noiseUp, -up * noiseDown, down * noiseUp, down, up);
        }
    }
}
