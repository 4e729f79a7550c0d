using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using MathNet.Numerics.Integration;

namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>
/// Bermudans, dated knock-outs and Europeans. From each date or dividend to the one before, the value is integrated against the exact
/// lognormal density, on Gauss–Legendre panels that are cut at every kink and jump. The Greeks differentiate that density.
/// </summary>
/// <remarks>A vector holds a value and its derivatives by the volatility, by the rates and by the ageing of the curves.</remarks>
internal sealed class Quadrature(BlackScholesCase one, double panelWidth, double deviations, double leastShare)
{
    private const int Points = 12;

    /// <summary>These place a cut within 1e-11 of a panel.</summary>
    private const int Bisections = 34;

    private static readonly GaussLegendreRule Rule = new(0, 1, Points);

    private enum Outcome
    {
        KnockedOut,
        Exercised,
        Continues,
        Absorbed,
    }

    public static Reference Value(BlackScholesCase one) =>
        Reference.Between(new Quadrature(one, 5, 6.3, 3e-4).Solve(), new Quadrature(one, 4, 7, 1e-4).Solve());

    public static double RoughPrice(BlackScholesCase one) => new Quadrature(one, 6, 5, 1e-2).Solve()[0];

    private double[] Solve()
    {
        var (terms, spot) = (one.Terms, one.Market.Spot);
        var dividends = one.Market.DividendsUntil(terms.Expiry).Select(paid => paid.Time);
        double[] times = [.. terms.Dates.Concat(dividends).Append(0).Append(terms.Expiry).Distinct().Order()];
        Period? next = null;
        for (var end = times.Length - 1; end > 0; end--)
            next = Before(next, times[end - 1], times[end]);

        var (value, slope, curvature) = next!.Integrate(Math.Log(spot));
        var (delta, gamma) = (slope / spot, (curvature - slope) / (spot * spot));
        return [value[0], delta, gamma, one.Decay(value[0], delta, gamma) + value[3], value[2], value[1]];
    }

    /// <summary>The period that ends where <paramref name="next"/> starts, or at expiry.</summary>
    private Period Before(Period? next, double start, double end)
    {
        var (terms, dividend) = (one.Terms, one.Market.DividendAt(end));
        var isListed = terms.Dates.Contains(end);
        var (isWatched, mayExercise) = (isListed && terms.HasBarrier, next is null || (isListed && !terms.HasBarrier));
        var least = leastShare * one.Market.Spot;
        var period = new Period(one, start, end, deviations, least, At(double.NegativeInfinity).Value);

        var range = one.Range(end, deviations);
        var low = Math.Log(Math.Max(range.Low, least * Math.Exp(period.Mean - (deviations * period.Deviation))));
        var span = Math.Log(range.High) - low;
        var panels = (int)Math.Ceiling(span / (panelWidth * Math.Min(Math.Min(period.Deviation, next?.Deviation ?? 1), 0.5)));
        var (samples, left) = (new Sample[Points + 1], At(low));
        for (var panel = 1; panel <= panels; panel++)
        {
            var (from, to) = (left.Log, low + (span * panel / panels));
            List<double> cuts = [];
            for (var point = 0; point <= Points; point++)
            {
                var right = samples[point] = At(point == Points ? to : double.Lerp(from, to, Rule.GetAbscissa(point)));
                while (left.Outcome != right.Outcome)
                {
                    left = FirstChange(left, right);
                    cuts.Add(left.Log);
                }

                left = right;
            }

            foreach (var cut in cuts.Append(to))
            {
                for (var point = 0; point < Points; point++)
                {
                    var sample = cuts.Count == 0 ? samples[point] : At(double.Lerp(from, cut, Rule.GetAbscissa(point)));
                    period.Add(sample.Log, (cut - from) * Rule.GetWeight(point) * sample.Value);
                }

                from = cut;
            }
        }

        return period;

        // The logarithm is that of the spot before any dividend, and the date's event sees the spot after it.
        Sample At(double log)
        {
            var spot = Math.Max(Math.Exp(log) - dividend, 0);
            if (isWatched && terms.IsHitAt(spot))
                return new(log, Outcome.KnockedOut, default);
            var held = next?.At(spot) ?? default;
            var (outcome, value) = mayExercise && terms.Intrinsic(spot) > Math.Max(held[0], 0)
                ? (Outcome.Exercised, Vector256.CreateScalar(terms.Intrinsic(spot)))
                : (Outcome.Continues, held);
            return new(log, spot == 0 ? Outcome.Absorbed : outcome, value);
        }

        Sample FirstChange(Sample below, Sample above)
        {
            for (var halving = 0; halving < Bisections; halving++)
            {
                var middle = At((below.Log + above.Log) / 2);
                (below, above) = middle.Outcome == below.Outcome ? (middle, above) : (below, middle);
            }

            return above;
        }
    }

    private readonly record struct Sample(double Log, Outcome Outcome, Vector256<double> Value);

    /// <summary>The time between two events: the weighted values at its end, and from them the value at its start.</summary>
    private sealed class Period
    {
        private readonly List<double> _logs = [];
        private readonly List<Vector256<double>> _weighted = [];
        private readonly double _discount, _deviations, _least;
        private readonly Vector256<double> _atZero, _discountMoves, _meanMoves, _halfVarianceMoves;

        public Period(BlackScholesCase one, double start, double end, double deviations, double least, Vector256<double> endsAtZero)
        {
            var (market, sigma, length) = (one.Market, one.Sigma, end - start);
            (Deviation, Mean) = (sigma * Math.Sqrt(length), market.Carry(start, end) - (0.5 * sigma * sigma * length));
            (_discount, _deviations, _least) = (Math.Exp(-market.Rates.Integral(start, end)), deviations, least);
            _discountMoves = Vector256.Create(0, 0, -length, -market.Rates.Ageing(start, end));
            _meanMoves = Vector256.Create(0, -sigma * length, length, market.Rates.Ageing(start, end) - market.Yields.Ageing(start, end));
            _halfVarianceMoves = Vector256.Create(0, sigma * length, 0, 0);
            _atZero = _discount * (endsAtZero + (endsAtZero[0] * _discountMoves));
        }

        public double Mean { get; }

        public double Deviation { get; }

        public void Add(double log, Vector256<double> weighted)
        {
            _logs.Add(log);
            _weighted.Add(weighted);
        }

        /// <summary>Dividends can take the spot to zero, beside which the value is taken to be linear.</summary>
        public Vector256<double> At(double spot) =>
            spot >= _least ? Integrate(Math.Log(spot)).Value : _atZero + (spot / _least * (At(_least) - _atZero));

        /// <summary>With the first two derivatives by the logarithm of the spot.</summary>
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public (Vector256<double> Value, double Slope, double Curvature) Integrate(double log)
        {
            var logs = CollectionsMarshal.AsSpan(_logs);
            var weighted = CollectionsMarshal.AsSpan(_weighted);
            var (centre, width) = (log + Mean, (_deviations + Deviation) * Deviation);
            var found = logs.BinarySearch(centre - width);
            Vector256<double> sum = default, first = default, second = default;

            // Four points at a time, which divides the points of a panel.
            for (var node = (found < 0 ? ~found : found) & ~3; node < logs.Length && logs[node] < centre + width; node += 4)
            {
                var z = (Vector256.Create<double>(logs[node..]) - Vector256.Create(centre)) * (1 / Deviation);
                var density = Vector256.Exp(-0.5 * z * z);
                var (a, b, c, d) = (weighted[node], weighted[node + 1], weighted[node + 2], weighted[node + 3]);
                sum += (density[0] * a) + (density[1] * b) + ((density[2] * c) + (density[3] * d));
                var moment = density * z * Vector256.Create(a[0], b[0], c[0], d[0]);
                first += moment;
                second += moment * z;
            }

            var scale = _discount / (Deviation * Math.Sqrt(2 * Math.PI));
            var (value, slope) = (scale * sum, scale * Vector256.Sum(first) / Deviation);
            var curvature = scale * (Vector256.Sum(second) - sum[0]) / (Deviation * Deviation);
            return (value + (value[0] * _discountMoves) + (slope * _meanMoves) + (curvature * _halfVarianceMoves), slope, curvature);
        }
    }
}
