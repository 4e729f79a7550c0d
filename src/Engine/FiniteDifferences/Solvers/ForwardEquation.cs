using AeWeak.Engine.Meshes;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>Runs Kolmogorov's forward equation from today through a time mesh, with the cash dividends on its way.</summary>
internal static class ForwardEquation
{
    /// <param name="sweep">Holds today's probabilities.</param>
    /// <param name="mesh">Each dividend's time ends one of its steps.</param>
    /// <param name="steps">Of the mesh.</param>
    /// <param name="onDate">Gets each date's index when the vectors stand there, which may be inside a step.</param>
    /// <param name="afterStep">Gets the time at which each step ends, before any date is read there. It pays the dividends.</param>
    public static void Run(Sweep sweep, TimeMesh mesh, StepCount steps, Action<int> onDate, Action<double>? afterStep = null)
    {
        var next = 0;
        foreach (var leg in steps.LegsOf(mesh))
        {
            for (var step = 0; step < leg.Steps; step++)
            {
                var now = sweep.Step(leg, step);
                afterStep?.Invoke(now);
                for (; next < mesh.Dates.Length && mesh.Dates[next] <= leg.To; next++)
                {
                    var share = (mesh.Dates[next] - leg.TimeAt(step)) / leg.LengthOf(step);
                    if (share > 1 && step < leg.Steps - 1)
                        break;
                    if (mesh.Dates[next] == leg.To)
                        onDate(next);
                    else
                        sweep.VisitInsideStep(share, () => onDate(next));
                }
            }
        }
    }
}
