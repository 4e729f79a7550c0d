namespace AeWeak.Engine.FiniteDifferences.Refinement;

/// <summary>
/// One number on ever finer meshes, whose error is of second order. Each pair gives an extrapolated value, and the changes of
/// those give the error. The factors are empirical, and the seeded sweep of path products checks them.
/// </summary>
internal struct RichardsonSequence
{
    /// <summary>The last change of the extrapolated value is about thrice the error that it leaves, but may be small by luck.</summary>
    private const double OfChange = 1.2;

    /// <summary>So the change before counts too, by about what one refinement shrinks it; and so does the extrapolation's own step.</summary>
    private const double OfEarlierChange = 0.25, OfStep = 0.2;

    /// <summary>A derivative's error is partly noise from where the boundary falls in its cell, which extrapolation would only magnify.</summary>
    private const double NoisyShareOfStep = 0.6, OfNoisyChange = 0.7, OfNoisyStep = 0.6, OfNoisyEarlierStep = 0.1;

    private double _latest, _step, _earlierStep, _difference, _earlierChange;
    private int _fineness, _count;

    public readonly double Value => _latest + _step;

    /// <summary>Infinite until there are four meshes.</summary>
    public readonly double Error => _count < 4
        ? double.PositiveInfinity
        : Math.Max(Math.Max(OfChange * Change(1), OfEarlierChange * _earlierChange), OfStep * Math.Abs(_step));

    /// <summary>For a number whose error is partly noise. Its error is infinite until there are three meshes.</summary>
    public readonly (double Value, double Error) Noisy => (
        _latest + (NoisyShareOfStep * _step),
        _count < 3 ? double.PositiveInfinity : Math.Max(
            OfNoisyChange * Change(NoisyShareOfStep), Math.Max(OfNoisyStep * Math.Abs(_step), OfNoisyEarlierStep * Math.Abs(_earlierStep))));

    /// <summary>Whether there are just enough meshes for <see cref="Noisy"/>.</summary>
    public readonly bool IsFirstEstimate => _count == 3;

    public void Add(double value, int fineness)
    {
        var ratio = (double)fineness / _fineness;
        (_earlierChange, _earlierStep, _difference) = (Change(1), _step, _count == 0 ? 0 : value - _latest);
        _step = _count == 0 ? 0 : _difference / ((ratio * ratio) - 1);
        (_latest, _fineness, _count) = (value, fineness, _count + 1);
    }

    /// <summary>The latest one of the value that takes a share of the extrapolation's step.</summary>
    private readonly double Change(double share) => Math.Abs(_difference + (share * (_step - _earlierStep)));
}
