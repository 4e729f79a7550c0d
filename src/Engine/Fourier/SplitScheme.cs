using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier;

/// <summary>
/// The limit of small steps where some factors are coupled or read time. Such a group takes a grid, and any other takes
/// <see cref="LimitScheme"/>. It has only the levels that its share of the work affords.
/// </summary>
internal sealed class SplitScheme : ITransformScheme
{
    /// <summary>The levels below the finest, and the solution that finds the forward, add about a third to its work.</summary>
    private const double WorkPerFinest = 4 / 3.0;

    /// <summary>A transform that decays slowly may take this multiple of the budget.</summary>
    private const double MostOverrun = 1.25;

    /// <summary>
    /// The nodes along each factor, and the steps of the runs that are extrapolated. Each error falls about three times or more from one to the
    /// next. More than eight runs would magnify rounding too much.
    /// </summary>
    private static readonly (int Nodes, int[] Steps)[] Resolutions =
    [
        (10, [1, 2, 3]),
        (13, [1, 2, 3, 4]),
        (17, [2, 3, 4, 5, 6]),
        (22, [2, 3, 4, 5, 6, 7, 8]),
        (29, [3, 4, 5, 6, 7, 8, 9, 10]),
        (38, [4, 6, 8, 10, 12, 14, 16]),
        (49, [6, 8, 10, 12, 14, 16, 18, 20]),
        (64, [9, 12, 15, 18, 21, 24, 27, 30]),
        (83, [12, 16, 20, 24, 28, 32, 36, 40]),
    ];

    private readonly FactorRanges _ranges;
    private readonly GroupRisk[]? _risks;
    private readonly WorkMeter _meter;
    private readonly LimitScheme _ofLoneFactors;
    private readonly double _mostSpent;

    public SplitScheme(FactorRanges ranges, GroupRisk[]? risks, WorkMeter meter, double budget, int frequencies)
    {
        (_ranges, _risks, _meter, _ofLoneFactors) = (ranges, risks, meter, new LimitScheme(ranges, risks, meter));
        _mostSpent = meter.Spent + (MostOverrun * budget);
        Levels = Enumerable.Range(0, Resolutions.Length - First).TakeWhile(IsPossible).Count();

        bool IsPossible(int level)
        {
            var equations = Enumerable.Range(0, ranges.ByGroup.Length).Select(group => Equation(group, level)).OfType<GroupEquation>().ToArray();
            var work = WorkPerFinest * frequencies / Quads.Width * equations.Sum(equation => equation.Cost);
            return work <= budget && equations.All(equation => equation.Bytes <= EngineLimits.Bytes && !equation.BumpsBoundary);
        }
    }

    public int Levels { get; }

    public double MostGain => 100;

    public bool IsExhausted => _meter.Spent > _mostSpent;

    /// <summary>The first resolution is too coarse to judge a price by. It serves the Greeks, which are dear and may err more.</summary>
    private int First => _risks is null ? 1 : 0;

    public IFactorTransform Start(int group, int level) => Equation(group, level) ?? _ofLoneFactors.Start(group, level);

    public MethodRun Describe(int level) => new("adaptive") { Steps = GroupEquation.StepsOver(_ranges.Legs, Resolutions[First + level].Steps[^1]) };

    private GroupEquation? Equation(int group, int level) => _ranges.Model.Separation.Groups[group].NeedsSplitting
        ? new GroupEquation(_ranges, group, _ranges.ActionAt(First + level), Resolutions[First + level], _risks?[group], _meter)
        : null;
}
