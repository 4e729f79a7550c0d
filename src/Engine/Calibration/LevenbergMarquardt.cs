using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Calibration;

/// <summary>A sum of squares to make small.</summary>
internal interface ILeastSquares
{
    /// <summary>Whether no more work may be done.</summary>
    bool IsSpent { get; }

    /// <summary>Whether the first step needs hardly any damping.</summary>
    bool StartsNearMinimum => false;

    /// <summary>The terms before squaring, and the square sum of their errors; null where there are none.</summary>
    (Vector<double> Residuals, double Noise)? At(double[] point);

    /// <summary>Of the residuals, at a point where they exist.</summary>
    Matrix<double> Jacobian(double[] point, Vector<double> residuals);
}

/// <summary>Where a minimisation ended.</summary>
/// <param name="Point">The best one seen.</param>
/// <param name="Cost">The sum of squares there.</param>
/// <param name="HasConverged">Whether no step could gain more than was asked, or than the noise hides.</param>
/// <param name="Steps">How many were taken.</param>
internal sealed record Minimum(double[] Point, double Cost, bool HasConverged, int Steps);

/// <summary>
/// The method of Levenberg (1944, Quarterly of Applied Mathematics 2) and Marquardt (1963, Journal of the Society for Industrial and
/// Applied Mathematics 11), in a box. The damping follows the gain ratio as in Nielsen (1999), "Damping parameter in Marquardt's
/// method", but may fall tenfold in a step. MathNet's own cannot rest on a bound, step back from a point that has no model, or stop
/// at the noise of adaptive prices.
/// </summary>
internal static class LevenbergMarquardt
{
    /// <summary>No coordinate moves further in one step, which keeps trials among models that are quick to price.</summary>
    private const double LongestStep = 1.5;

    /// <summary>Of a step that gained nothing: the most that the next trial may be.</summary>
    private const double ShareAfterFailure = 0.5;

    /// <summary>Dampings are shares of the trace of JᵀJ. The least is a Gauss–Newton step that rounding cannot make singular.</summary>
    private const double FirstDamping = 1e-4, LeastDamping = 1e-14, LeastDampingFactor = 0.1;

    /// <summary>A cost this far under the noise is a perfect fit, and a gain this far under it is none.</summary>
    private const double PerfectShareOfNoise = 1e-3, NegligibleShareOfNoise = 1e-2;

    /// <summary>So many negligible gains in a row are convergence.</summary>
    private const int MostSlowSteps = 3;

    /// <summary>Damping has stalled the search once a step promises this many times less than a negligible gain.</summary>
    private const double StallRatio = 10;

    /// <summary>A stalled search has still converged if a step with this light damping promises only so many negligible gains.</summary>
    private const double LightDamping = 1e-6, MostGainsLeft = 100;

    /// <summary>A step that misses a side of the box by this share of itself ends on it.</summary>
    private const double Rounding = 1e-12;

    /// <summary>Stops when a step would gain less than <paramref name="leastGain"/> of the cost. Null if the start has no value.</summary>
    public static Minimum? Minimize(ILeastSquares squares, double[] point, (double[] Least, double[] Greatest) box, double leastGain, int mostSteps)
    {
        if (squares.At(point) is not var (residuals, noise))
            return null;
        var (damping, slowSteps) = (squares.StartsNearMinimum ? LightDamping * LightDamping : FirstDamping, 0);
        for (var steps = 0; ; steps++)
        {
            var cost = residuals * residuals;
            var hasConverged = point.Length == 0 || cost <= PerfectShareOfNoise * noise || slowSteps == MostSlowSteps;
            if (hasConverged || steps == mostSteps || squares.IsSpent)
                return new(point, cost, hasConverged, steps);
            var model = new Quadratic(point, squares.Jacobian(point, residuals), residuals, box);
            var negligible = (leastGain * cost) + (NegligibleShareOfNoise * noise);
            if (model.Step(LeastDamping).Gain <= negligible)
                return new(point, cost, model.HasSlope, steps);

            // Noise changes the cost by about this much, so a smaller gain cannot be seen.
            var hidden = noise + Math.Sqrt(cost * noise);
            for (var (growth, longest) = (2.0, LongestStep); ; damping *= growth, growth *= 2)
            {
                var (trial, gain, length) = model.Step(damping);
                for (; length > longest; (trial, gain, length) = model.Step(damping))
                    damping *= 2;
                if (!(gain > negligible / StallRatio) || squares.IsSpent || (longest < LongestStep && gain <= NegligibleShareOfNoise * hidden))
                {
                    var unseen = Math.Max(MostGainsLeft * negligible, hidden);
                    return new(point, cost, !squares.IsSpent && model.Step(LightDamping).Gain <= unseen, steps);
                }

                // A light damping may grow many times over and leave the step as it was, so the next must be shorter.
                longest = ShareAfterFailure * length;
                if (squares.At(trial) is not var (next, nextNoise) || !(next * next < cost))
                    continue;
                var gained = cost - (next * next);
                damping = Math.Max(damping * Math.Max(LeastDampingFactor, 1 - Math.Pow((2 * gained / gain) - 1, 3)), LeastDamping);
                (point, residuals, noise, slowSteps) = (trial, next, nextNoise, gained <= negligible ? slowSteps + 1 : 0);
                break;
            }
        }
    }

    /// <summary>The sum of squares around one point, with its terms taken as linear.</summary>
    private sealed class Quadratic(double[] point, Matrix<double> jacobian, Vector<double> residuals, (double[] Least, double[] Greatest) box)
    {
        private readonly Matrix<double> _curvature = jacobian.TransposeThisAndMultiply(jacobian);
        private readonly Vector<double> _gradient = jacobian.TransposeThisAndMultiply(residuals);

        public bool HasSlope => _curvature.Trace() > 0;

        /// <summary>Coordinates that would leave the box stop at its side, one at a time, and the others are solved for again.</summary>
        public (double[] Point, double Gain, double Length) Step(double damping)
        {
            var step = Vector<double>.Build.Dense(point.Length);
            var free = Enumerable.Range(0, point.Length).Where(k => HasSlope && CanFall(k)).ToList();
            while (free.Count > 0)
            {
                free.ForEach(k => step[k] = 0);
                var pull = -(_gradient + (_curvature * step));
                var ridge = damping * _curvature.Trace();
                var damped = Matrix<double>.Build.Dense(free.Count, free.Count, (i, j) => _curvature[free[i], free[j]] + (i == j ? ridge : 0));
                var solved = damped.Solve(Vector<double>.Build.Dense(free.Count, i => pull[free[i]]));
                for (var i = 0; i < free.Count; i++)
                    step[free[i]] = solved[i];
                var first = free.MinBy(Room);
                if (!(Room(first) < 1))
                    break;
                step[first] *= Room(first);
                free.Remove(first);
            }

            double[] reached = [.. point.Select((from, k) => Room(k) <= 1 + Rounding ? Side(k) : from + step[k])];
            return (reached, -((2 * (_gradient * step)) + (step * (_curvature * step))), step.AbsoluteMaximum());

            bool CanFall(int k) => _gradient[k] > 0 ? point[k] > box.Least[k] : point[k] < box.Greatest[k];

            double Side(int k) => step[k] > 0 ? box.Greatest[k] : box.Least[k];

            double Room(int k) => step[k] == 0 ? double.PositiveInfinity : (Side(k) - point[k]) / step[k];
        }
    }
}
