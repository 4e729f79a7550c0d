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

    /// <summary>
    /// A derivative's error is partly noise from where the boundary falls in its cell, so meshes agree by luck more often. Its estimate is
    /// so many times a value's. The noise is of the same order as the extrapolation's steps, so it is also at least these shares of the last two.
    /// </summary>
    private const double OfDerivative = 1.25, NoiseOfStep = 0.8, NoiseOfEarlierStep = 0.4;

    /// <summary>Three meshes show no rate, and so coarse ones can agree by luck. All that they have moved a derivative counts so many times.</summary>
    private const double OfThreeMeshes = 10;

    private double _latest, _step, _earlierStep, _change, _earlierChange;
    private int _fineness, _count;

    public readonly double Value => _latest + _step;

    /// <summary>Infinite until there are four meshes.</summary>
    public readonly double Error => _count < 4
        ? double.PositiveInfinity
        : Math.Max(Math.Max(OfChange * _change, OfEarlierChange * _earlierChange), OfStep * Math.Abs(_step));

    /// <summary>In place of that, if the number is a Greek. Three meshes give a rough bound.</summary>
    public readonly double DerivativeError => _count == 3
        ? OfThreeMeshes * (Math.Abs(_step) + Math.Abs(_earlierStep) + _change)
        : Math.Max(OfDerivative * Error, Math.Max(NoiseOfStep * Math.Abs(_step), NoiseOfEarlierStep * Math.Abs(_earlierStep)));

    public void Add(double value, int fineness)
    {
        var (ratio, earlier) = ((double)fineness / _fineness, Value);
        (_earlierChange, _earlierStep) = (_change, _step);
        _step = _count == 0 ? 0 : (value - _latest) / ((ratio * ratio) - 1);
        (_latest, _fineness, _count) = (value, fineness, _count + 1);
        _change = Math.Abs(Value - earlier);
    }
}
