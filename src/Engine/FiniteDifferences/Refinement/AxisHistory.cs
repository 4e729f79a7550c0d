using AeWeak.Engine.FiniteDifferences.Solvers;

namespace AeWeak.Engine.FiniteDifferences.Refinement;

/// <summary>What refining one axis, or time, has shown: how much error is left in it, and which way that error lies (Richardson, 1911).</summary>
internal sealed class AxisHistory(Convergence convergence)
{
    /// <summary>Changes that shrink by a rate ρ sum to 1 / (ρ − 1) of the last. This margin covers a rate that slows.</summary>
    private const double SeriesMargin = 1.6;

    /// <summary>Below this rate the series is not trusted, and the last change counts as it would at this rate.</summary>
    private const double LeastRate = 1.4;

    /// <summary>Changes that are mostly noise do not shrink, but neither do they add up as a slow series does.</summary>
    private const double MostFactorIfNoisy = 2;

    /// <summary>However fast the changes shrink, the error left counts as this share of the last; as all of it if the rate is unproven.</summary>
    private const double LeastFactorIfSmooth = 0.3, LeastFactorIfSingular = 0.6;

    /// <summary>With no rate to go by, the error is this many times the largest recent change, each aged at first order.</summary>
    private const double FactorIfErratic = 2;

    /// <summary>A lone change counts at least so many times, and so many times what the nominal order would leave.</summary>
    private const double LeastFactorIfLone = 2, MarginIfLone = 4;

    /// <summary>After so many refinements of other axes, a change seen here no longer counts.</summary>
    private const int MostAge = 3;

    /// <summary>By how much one level divides the error at the nominal order.</summary>
    private readonly double _gain = Math.Pow(convergence.Growth, convergence.Order);

    private double[]? _latest, _earlier;
    private double _norm;
    private int _count, _age;

    public bool IsUntried => _count == 0;

    public bool IsTrusted =>
        _count >= (convergence.MayStopEarly ? 1 : convergence.Regularity switch { Regularity.Smooth => 1, Regularity.Erratic => 3, _ => 2 });

    /// <summary>A change seen while another axis was much coarser may have missed what that axis has since resolved.</summary>
    public bool IsStale => _age >= MostAge;

    /// <summary>For each value.</summary>
    public double[] Errors { get; private set; } = [];

    /// <summary>For each value, the extrapolation's step toward the limit.</summary>
    public double[] Corrections { get; private set; } = [];

    private double LeastFactor =>
        convergence.Regularity switch { Regularity.Smooth => LeastFactorIfSmooth, Regularity.Singular => LeastFactorIfSingular, _ => 1 };

    public void Record(Reading[] before, Reading[] after, double[] targets)
    {
        var (sizes, squares) = (new double[after.Length], 0.0);
        for (var i = 0; i < after.Length; i++)
        {
            sizes[i] = convergence.MayStopEarly ? Math.Abs(after[i].Value - before[i].Value) : WithSlope(i);
            squares += sizes[i] / targets[i] * (sizes[i] / targets[i]);
        }

        var rate = _count == 0 ? _gain : _norm / Math.Sqrt(squares);
        var (factor, extrapolates) = (FactorAt(rate), rate > _gain / 2 && convergence.Regularity != Regularity.Erratic);
        (Errors, Corrections) = (new double[after.Length], new double[after.Length]);
        for (var i = 0; i < after.Length; i++)
        {
            // A change far below the trend of those before it is luck.
            var (latest, earlier, growth) = (_latest?[i] ?? 0, _earlier?[i] ?? 0, convergence.Growth);
            Errors[i] = convergence.Regularity switch
            {
                _ when convergence.MayStopEarly && _count == 0 => Math.Max(LeastFactorIfLone, MarginIfLone / (_gain - 1)) * WithSlope(i),
                Regularity.Smooth => factor * Math.Max(sizes[i], latest / (2 * _gain)),
                Regularity.Singular => factor * Math.Max(sizes[i], latest / _gain),
                Regularity.Unproven => factor * Math.Max(sizes[i], latest / Math.Sqrt(_gain)),
                _ => FactorIfErratic * Math.Max(sizes[i], Math.Max(latest, earlier / growth) / growth),
            };
            Corrections[i] = extrapolates ? (after[i].Value - before[i].Value) / (Math.Max(rate, _gain) - 1) : 0;
        }

        (_earlier, _latest, _norm, _count, _age) = (_latest, sizes, Math.Sqrt(squares), _count + 1, 0);

        double WithSlope(int i) => after[i].Change(before[i]);
    }

    public void OnOtherAxisRefined() => _age += convergence.DependsOnOtherAxes ? 1 : 0;

    public void Forget() => (_earlier, _latest, _count, _age) = (null, null, 0, 0);

    /// <summary>The error left over the last change, if those still to come shrink at the rate last seen.</summary>
    private double FactorAt(double rate) =>
        _count == 0 ? convergence.FirstFactor
        : Math.Clamp(SeriesMargin / (double.MaxNumber(rate, LeastRate) - 1), LeastFactor, convergence.IsNoisy ? MostFactorIfNoisy : double.PositiveInfinity);
}
