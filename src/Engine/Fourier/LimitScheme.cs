using AeWeak.Engine.Fourier.Factors;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Fourier;

/// <summary>The limit of small steps. Each level has more nodes, more steps and a wider domain than the last.</summary>
internal sealed class LimitScheme(FactorRanges ranges, GroupRisk[]? risks, WorkMeter meter) : ITransformScheme
{
    /// <summary>At order 6 in space and 5 in time, each error falls three times or more from a level to the next.</summary>
    private static readonly (int Nodes, int Steps)[] Resolutions =
        [(15, 2), (21, 3), (29, 4), (40, 5), (56, 7), (78, 9), (109, 12), (152, 16), (213, 21), (298, 28)];

    public int Levels => Resolutions.Length;

    public double MostGain => 100;

    public IFactorTransform Start(int group, int level)
    {
        var (range, (nodes, steps)) = (ranges.ByGroup[group][0], Resolutions[level]);
        return new FactorEquation(ranges.Model, range.Factor, new FactorMesh(range, ranges.ActionAt(level), nodes), steps, risks?[group], meter);
    }

    public MethodRun Describe(int level) => new("adaptive") { Steps = Resolutions[level].Steps };
}
