namespace AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;

/// <summary>One stage of a step, in each SIMD lane: u − hAu = f, with u kept above an obstacle.</summary>
/// <param name="start">The values at the step's start.</param>
/// <param name="stage">Those of an earlier stage.</param>
/// <param name="blend">How far f lies from the first toward the second.</param>
/// <param name="intercepts">The obstacle is these plus the slope times the nodes.</param>
/// <param name="slope">Of the obstacle.</param>
/// <param name="result">Receives u.</param>
internal unsafe struct ObstacleProblem(Lanes* start, Lanes* stage, double blend, Lanes intercepts, double slope, Lanes* result)
{
    public readonly Lanes Intercepts = intercepts;
    public readonly Lanes* Start = start, Stage = stage;
    public readonly double Blend = blend, Slope = slope;
    public Lanes* Result = result;
}
