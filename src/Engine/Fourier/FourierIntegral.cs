using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier;

/// <summary>
/// Integrates over the frequencies, one panel after another until the rest is negligible. Each panel takes the level of resolution and the
/// width that it needs. Errors are integrals of sizes, so they hold for every strike.
/// </summary>
internal sealed class FourierIntegral
{
    /// <summary>The first panel's width in inverse deviations, and each later one's over the frequency at which it starts. Empirical.</summary>
    private const double FirstWidth = 2.5, WidthPerStart = 2;

    /// <summary>Of the error that is still allowed: what the location, a panel's level and its series may each take.</summary>
    private const double LocationShare = 0.2, LevelShare = 0.5, SeriesShare = 0.2;

    /// <summary>A series' last terms are far larger than what it leaves out of an integral, so only this share of them counts. Empirical.</summary>
    private const double ErrorPerLastTerms = 0.05;

    /// <summary>An error that falls three times with each level is half of its last change. This has a margin on that.</summary>
    private const double ErrorPerChange = 0.6;

    /// <summary>Where errors are erratic, the change before the last counts too, by this share. Empirical.</summary>
    private const double EarlierChangeShare = 0.3;

    /// <summary>About what one level gains. A panel with so much to spare lets the next start a level lower.</summary>
    private const double LevelGain = 8;

    /// <summary>A transform that needs more tries than this decays too slowly, as that of a law with an atom does.</summary>
    private const int MostTries = 40;

    private readonly Integrands _integrands;
    private readonly double[] _allowed;
    private readonly List<FrequencyPanel> _panels = [];

    /// <summary>The factor by which what is allowed may still be raised, where the finest level falls short.</summary>
    private double _slack;

    /// <summary>How many changes between levels an estimate rests on, which is also the lowest level that has one.</summary>
    private readonly int _changes;

    private FourierIntegral(Integrands integrands, double[] allowed, double slack)
    {
        (_integrands, _allowed, _slack, Errors) = (integrands, allowed, slack, new double[allowed.Length]);
        Level = _changes = integrands.IsErratic ? 2 : 1;
    }

    /// <summary>Of each function's integral.</summary>
    public double[] Errors { get; }

    /// <summary>The highest that was used.</summary>
    public int Level { get; private set; }

    public int Frequencies => _panels.Count * FrequencyPanel.Nodes;

    /// <summary>Null if some function's error cannot be brought within what is allowed, nor within a multiple of that at the finest level.</summary>
    public static FourierIntegral? Of(Integrands integrands, double[] allowed, double slack)
    {
        var integral = new FourierIntegral(integrands, allowed, slack);
        return integral.FindLocation() && integral.AddPanels() ? integral : null;
    }

    /// <summary>The real part of each function's integral against exp(i u k).</summary>
    public void At(double k, Span<double> integrals)
    {
        foreach (var panel in _panels)
            panel.Integrate(k, integrals);
    }

    /// <summary>Under a martingale every level has the exact forward. Any other needs refining like the rest.</summary>
    private bool FindLocation()
    {
        var errors = new double[Errors.Length];
        for (; Level < _integrands.Scheme.Levels; Level++)
        {
            LevelErrors(Level, _integrands.LocationChange, errors);
            if (Accepts(Level, ShareOfRest(errors) / LocationShare))
            {
                Spend(errors);
                return true;
            }
        }

        return false;
    }

    private bool AddPanels()
    {
        var (from, width, level) = (0.0, FirstWidth / _integrands.Deviation, Level);
        double[] ofLevel = new double[Errors.Length], ofSeries = new double[Errors.Length], ofTail = new double[Errors.Length];
        for (var tries = 0; tries < MostTries && !_integrands.Scheme.IsExhausted; tries++)
        {
            // The coarsest level already shows a panel that is too wide.
            var coarsest = _integrands.At(level - _changes, from, width);
            if (SeriesErrors(new FrequencyPanel(from, width, coarsest), ofSeries) > SeriesShare)
            {
                width /= 2;
                continue;
            }

            if (Refine(from, width, coarsest, ref level, ofLevel) is not { } values)
                return false;
            var panel = new FrequencyPanel(from, width, values);
            for (var function = 0; function < Errors.Length; function++)
                ofTail[function] = Tail(values, function, from + width);
            var seriesShare = SeriesErrors(panel, ofSeries);

            if (!(seriesShare <= SeriesShare))
            {
                width /= 2;
                continue;
            }

            (Level, level) = (Math.Max(Level, level), LevelGain * ShareOfRest(ofLevel) < LevelShare ? Math.Max(level - 1, _changes) : level);
            _panels.Add(panel);
            Spend(ofLevel);
            Spend(ofSeries);
            from += width;
            if (from * _integrands.Deviation >= FirstWidth && ShareOfRest(ofTail) <= 1)
            {
                Spend(ofTail);
                return true;
            }
            width = WidthPerStart * from;
        }

        return false;
    }

    /// <summary>The values at the first level, from a given one, that is near enough to the level before; null if none is.</summary>
    private ComplexQuad[]? Refine(double from, double width, ComplexQuad[] coarsest, ref int level, double[] errors)
    {
        var (scheme, values) = (_integrands.Scheme, new ComplexQuad[]?[_integrands.Scheme.Levels]);
        for (values[level - _changes] = coarsest; level < scheme.Levels; level++)
        {
            LevelErrors(level, (finer, function) => FrequencyPanel.Distance(width, At(finer - 1), At(finer), function), errors);
            var excess = ShareOfRest(errors) / LevelShare;
            if (Accepts(level, excess))
                return At(level);
            if (!(excess <= _slack * Math.Pow(scheme.MostGain, scheme.Levels - 1 - level)) || scheme.IsExhausted)
                return null;
        }

        return null;

        ComplexQuad[] At(int wanted) => values[wanted] ??= _integrands.At(wanted, from, width);
    }

    /// <summary>Whether a level will do, given its error over what it may take. The finest may use up some of the slack.</summary>
    private bool Accepts(int level, double excess)
    {
        if (excess <= 1 || level < _integrands.Scheme.Levels - 1 || !(excess <= _slack))
            return excess <= 1;
        System.Numerics.Tensors.TensorPrimitives.Multiply(_allowed, excess, _allowed);
        _slack /= excess;
        return true;
    }

    /// <summary>Given how far each level moves each function's integral from the level before.</summary>
    private void LevelErrors(int level, Func<int, int, double> change, double[] errors)
    {
        for (var function = 0; function < errors.Length; function++)
        {
            var earlier = _changes > 1 ? EarlierChangeShare * change(level - 1, function) : 0;
            errors[function] = ErrorPerChange * Math.Max(change(level, function), earlier);
        }
    }

    private double SeriesErrors(FrequencyPanel panel, double[] errors)
    {
        for (var function = 0; function < errors.Length; function++)
            errors[function] = ErrorPerLastTerms * panel.Unresolved(function);
        return ShareOfRest(errors);
    }

    /// <summary>The integral past a panel's end, if the function falls from its last nodes only as fast as a European's payoff makes it.</summary>
    private static double Tail(ComplexQuad[] values, int function, double end)
    {
        var last = values[((function + 1) * FrequencyPanel.Vectors) - 1].Magnitude;
        return end * Math.Max(last[Quads.Width - 1], last[Quads.Width - 2]);
    }

    /// <summary>The largest error as a share of what its function has left; NaN if one is.</summary>
    private double ShareOfRest(double[] errors)
    {
        double most = 0;
        for (var function = 0; function < errors.Length; function++)
            most = Math.Max(most, errors[function] == 0 ? 0 : errors[function] / (_allowed[function] - Errors[function]));
        return most;
    }

    private void Spend(double[] errors) => System.Numerics.Tensors.TensorPrimitives.Add(Errors, errors, Errors);
}
