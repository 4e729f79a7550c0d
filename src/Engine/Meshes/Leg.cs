namespace AeWeak.Engine.Meshes;

/// <summary>The steps from one stop to the next. Equal ones share a factored matrix if the coefficients are constant.</summary>
internal readonly record struct Leg(double From, double To, int Steps)
{
    /// <summary>If given, the time of the latest kink or jump, at or beyond one end. The steps are then equal in the root of the time from it.</summary>
    public double? Origin { get; init; }

    /// <summary>If given with that, the time at which values are read. The steps are then spaced as <see cref="TwoSidedGrading"/> says.</summary>
    public double? Horizon { get; init; }

    /// <summary>Of one step on average; negative in a backward sweep.</summary>
    public double Length => (To - From) / Steps;

    /// <summary>So short that times inside it could round to its ends.</summary>
    public bool IsInstant => Math.Abs(To - From) < 1e-10 * Math.Abs(To);

    /// <summary>After so many steps.</summary>
    public double TimeAt(int step)
    {
        if (step == 0 || step == Steps)
            return step == 0 ? From : To;
        if (Origin is not { } origin)
            return From + (step * Length);
        var (first, last, share) = (Math.Abs(From - origin), Math.Abs(To - origin), (double)step / Steps);
        if (Horizon - origin is { } span)
        {
            var position = double.Lerp(TwoSidedGrading.PositionOf(first / Math.Abs(span)), TwoSidedGrading.PositionOf(last / Math.Abs(span)), share);
            return origin + (span * TwoSidedGrading.ShareAt(position));
        }

        var root = double.Lerp(Math.Sqrt(first), Math.Sqrt(last), share);
        return origin + Math.CopySign(root * root, From + To - (2 * origin));
    }

    public double LengthOf(int step) => Origin is null ? Length : TimeAt(step + 1) - TimeAt(step);
}
