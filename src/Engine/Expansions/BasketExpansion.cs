using AeWeak.Engine.Expansions.Composition;
using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.Models;
using AeWeak.Engine.Numerics;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Programs;

namespace AeWeak.Engine.Expansions;

/// <summary>
/// One step of the operator of Takahashi and Yamada (2016) to the expiry, for a weighted sum of local-volatility states. The sum is taken as
/// one more coordinate, whose marginal weight prices a vanilla in closed form. So no path is sampled.
/// </summary>
internal sealed class BasketExpansion
{
    /// <summary>It is not tried where a state's noise changes by more than this share of itself over one deviation. Empirical.</summary>
    private const double MostNoiseChange = 0.4;

    /// <summary>Of the level, for a step's arithmetic.</summary>
    private const double Rounding = 1e-13;

    /// <summary>In deviations. A term oscillates across strikes, so its size is taken over these as well as at the strike.</summary>
    private static readonly Lanes Probes = Vector512.Create(-2.8, -2, -1.2, -0.4, 0.3, 1.1, 1.9, 2.7);

    /// <summary>At the highest order and at the two before it.</summary>
    private readonly LastStep[] _orders;
    private readonly double _mean;

    public BasketExpansion(Process process, double expiry, WorkMeter meter)
    {
        var (sum, slots) = (process.Dimension, (double[])process.Slots.Clone());
        (Order, slots[sum]) = (OrderFor(process.Dimension), process.Underlying);
        var dynamics = ShapeCache.Get(new Key(process.Dynamics), static key => WithSum(key.Dynamics));
        using var machine = new WeightMachine(new WeightShape(dynamics, Order, DriftScaling: 1, sum, ByOrder: true), slots, meter);
        machine.Run(slots.AsSpan(0, sum + 1), 0, expiry - process.Today);
        (_mean, Deviation) = (machine.Mean(0)[0], machine.Factor(0, 0)[0]);
        _orders = [new(new(sum, false)), new(new(sum, false)), new(new(sum, false))];
        foreach (var (below, step) in _orders.Index())
            step.Load(machine, Order - below);
    }

    public int Order { get; }

    /// <summary>Of the sum, under the Gaussian proxy.</summary>
    public double Deviation { get; }

    /// <summary>Whether the underlying is linear in several states, each of which has tame coefficients of its own. The sum needs a free slot.</summary>
    public static bool Suits(Dynamics dynamics)
    {
        var all = Enumerable.Range(0, dynamics.Dimension);
        return dynamics is { Dimension: > 2 and < Symbol.TimeSlot, IsTame: true } && !dynamics.Underlying.DependsOn(Symbol.Time)
            && dynamics.Underlying.PolynomialDegree() == 1 && System.Numerics.BitOperations.PopCount((uint)dynamics.Underlying.Variables) > 1
            && all.All(i => ReadsOnly(dynamics.Drift[i], i, i) && all.All(j => ReadsOnly(dynamics.Covariance[i][j], i, j)));

        static bool ReadsOnly(Expr formula, int i, int j) => (formula.Variables & ~(1 << i) & ~(1 << j)) == 0;
    }

    /// <summary>Deriving the weight takes longer than a simulation, the first time, so a hopeless expiry is spared that.</summary>
    public static bool IsWorthTrying(Process process, double expiry) => Enumerable.Range(0, process.Dimension).All(i =>
    {
        var variance = process.Dynamics.Covariance[i][i];
        var slope = variance.Derivative(Symbol.State(i)).Evaluate(process.Slots) / (2 * Math.Sqrt(variance.Evaluate(process.Slots)));
        return Math.Abs(slope) * Math.Sqrt(expiry) <= MostNoiseChange && process.Stiffness(i) * expiry <= MostNoiseChange;
    });

    /// <summary>
    /// What every order misses alike, in deviations. A state that stays above zero is probed in its logarithm, since its paths slow down on
    /// the way there, and the chance of arriving is counted by itself.
    /// </summary>
    public static double Remainder(Process process, double expiry)
    {
        var all = Enumerable.Range(0, process.Dimension);
        var positive = all.Where(i => process.Slots[i] > 0 && StateRange.Of(process, i, expiry).Map.Low?.Level == 0).Sum(i => 1 << i);
        var ofBoundaries = all.Sum(i => SeriesRemainder.HittingProbability(SeriesRemainder.DistanceViaBoundary(process, i, expiry, null)));
        return SeriesRemainder.OfTaylorSeries(process.InLogarithms(positive), expiry) + ofBoundaries;
    }

    /// <summary>Undiscounted, so many orders below the highest.</summary>
    public double Value(Vanilla vanilla, int ordersBelow = 0) => _orders[ordersBelow].Value(vanilla, vanilla.Strike)[0];

    /// <summary>What one deviation amounts to in a vanilla's value.</summary>
    public double Unit(Vanilla vanilla) => vanilla.IsDigital ? AdaptiveExpansion.DigitalUnit : Deviation;

    /// <summary>The series is asymptotic and one term may vanish by luck, so this is the last two together. NaN if the proxy has no density.</summary>
    public double Error(Vanilla vanilla)
    {
        var probes = LaneMath.Fma(Probes, LaneMath.All(Deviation), LaneMath.All(_mean));
        var sizes = Vector512.Max(LastTerms(probes), LastTerms(LaneMath.All(vanilla.Strike)));
        var largest = Enumerable.Range(0, LaneMath.Width).Aggregate(0.0, (most, lane) => Math.Max(most, sizes[lane]));
        var level = Math.Abs(_mean) + Math.Abs(vanilla.Strike) + Deviation;
        return largest + (Rounding * Unit(vanilla) * level / Deviation);

        Lanes LastTerms(Lanes strikes)
        {
            var values = Array.ConvertAll(_orders, step => step.Value(vanilla.Kind, vanilla.Sign, strikes, strikes));
            return Vector512.Abs(values[0] - values[1]) + Vector512.Abs(values[1] - values[2]);
        }
    }

    /// <summary>The highest whose weight takes no more than some tenths of a second to derive.</summary>
    private static int OrderFor(int states) => states switch { <= 4 => 6, <= 6 => 5, _ => 4 };

    private static Dynamics WithSum(Dynamics dynamics)
    {
        var count = dynamics.Dimension;
        var withSum = Array.ConvertAll(dynamics.Covariance, Weighted);
        var covariance = Dynamics.Symmetric(count + 1, (i, j) => j < count ? dynamics.Covariance[i][j] : i < count ? withSum[i] : Weighted(withSum));
        return dynamics.With([.. dynamics.Drift, Weighted(dynamics.Drift)], covariance, [.. dynamics.LowerBounds, null], Symbol.State(count));

        Expr Weighted(Expr[] formulas) => Algebra.Add(formulas.Select((formula, i) => dynamics.Underlying.Derivative(Symbol.State(i)) * formula));
    }

    private sealed record Key(Dynamics Dynamics);
}
