using AeWeak.Engine.Expansions.Weights;
using AeWeak.Engine.Numerics;

namespace AeWeak.Engine.Expansions.Composition;

/// <summary>The series is asymptotic: it helps only while its latest term is small beside the proxy that it corrects.</summary>
internal static class SeriesGrowth
{
    /// <summary>In inverse deviations of the proxy, whose own amplitude at the highest is under 4e-6.</summary>
    private const double LowestFrequency = 1, HighestFrequency = 5, FrequencyStep = 0.5;

    /// <summary>The most that one order of a marginal weight adds to any frequency's amplitude; the proxy's most is 1.</summary>
    public static Lanes Amplitude(WeightMachine marginal, int order)
    {
        var most = Lanes.Zero;
        for (var frequency = LowestFrequency; frequency <= HighestFrequency; frequency += FrequencyStep)
        {
            Lanes real = Lanes.Zero, imaginary = Lanes.Zero;
            for (var term = 0; term < marginal.Terms.Length; term++)
            {
                if (marginal.Terms[term].Order != order)
                    continue;
                var degree = marginal.Terms[term].Degrees[0];
                ref var part = ref degree % 2 == 0 ? ref real : ref imaginary;
                part = LaneMath.Fma(marginal.Coefficient(term), LaneMath.All(Math.Pow(frequency, degree) * (degree % 4 < 2 ? 1 : -1)), part);
            }

            most = Vector512.Max(most, Vector512.Hypot(real, imaginary) * Math.Exp(-frequency * frequency / 2));
        }

        return most;
    }
}
