using MathNet.Numerics.LinearAlgebra;

namespace AeWeak.Engine.Calibration;

/// <summary>A sum of squares to make small.</summary>
internal interface ISquares
{
    /// <summary>Whether no more work may be done.</summary>
    bool IsSpent { get; }

    /// <summary>The terms before squaring, and the square sum of their errors; null where there are none.</summary>
    (Vector<double> Residuals, double Noise)? At(double[] point);

    /// <summary>Their Jacobian, at a point where they exist.</summary>
    Matrix<double> Slopes(double[] point, Vector<double> residuals);
}

/// <summary>Where a descent ended.</summary>
/// <param name="Point">The best one seen.</param>
/// <param name="Cost">The sum of squares there.</param>
/// <param name="HasConverged">Whether no step could gain more than was asked, or than the noise hides.</param>
/// <param name="Steps">How many were taken.</param>
internal sealed record LevenbergMarquardt(double[] Point, double Cost, bool HasConverged, int Steps)
{
    /// <summary>No coordinate moves further in one step, which keeps trials among models that are quick to price.</summary>
    private const double LongestStep = 1.5;

    private const double LeastDamping = 1e-14;

    /// <summary>
    /// Levenberg and Marquardt's method in a box. MathNet's own cannot rest on a bound, step back from a point that has no
    /// model, or stop at the noise of adaptive prices. Null if the start has no value.
    /// </summary>
    public static LevenbergMarquardt? From(double[] point, ISquares squares, (double[] Least, double[] Greatest) box, double leastGain, int mostSteps)
    {
        if (squares.At(point) is not var (residuals, noise))
            return null;
        var (damping, slowSteps) = (1e-4, 0);
        for (var steps = 0; ; steps++)
        {
            var cost = residuals * residuals;
            if (point.Length == 0 || cost <= 1e-3 * noise || slowSteps == 3 || steps == mostSteps || squares.IsSpent)
                return new(point, cost, point.Length == 0 || cost <= 1e-3 * noise || slowSteps == 3, steps);
            var model = new Quadratic(point, squares.Slopes(point, residuals), residuals, box);
            var negligible = (leastGain * cost) + (1e-2 * noise);
            if (model.Step(LeastDamping).Gain <= negligible)
                return new(point, cost, model.HasSlope, steps);

            for (var growth = 2.0; ; damping *= growth, growth *= 2)
            {
                var (trial, gain, length) = model.Step(damping);
                for (; length > LongestStep; (trial, gain, length) = model.Step(damping))
                    damping *= 2;
                if (!(gain > negligible / 10) || squares.IsSpent)
                {
                    // Noise changes the cost by about this much, so a smaller gain cannot be seen.
                    return new(point, cost, !squares.IsSpent && model.Step(1e-6).Gain <= Math.Max(100 * negligible, noise + Math.Sqrt(cost * noise)), steps);
                }

                if (squares.At(trial) is not var (next, nextNoise) || !(next * next < cost))
                    continue;
                var gained = cost - (next * next);
                damping = Math.Max(damping * Math.Max(0.1, 1 - Math.Pow((2 * gained / gain) - 1, 3)), LeastDamping);
                (point, residuals, noise, slowSteps) = (trial, next, nextNoise, gained <= negligible ? slowSteps + 1 : 0);
                break;
            }
        }
    }

    /// <summary>The sum of squares around one point, with its terms taken as linear.</summary>
    private sealed class Quadratic(double[] point, Matrix<double> slopes, Vector<double> residuals, (double[] Least, double[] Greatest) box)
    {
        private readonly Matrix<double> _curvature = slopes.TransposeThisAndMultiply(slopes);
        private readonly Vector<double> _gradient = slopes.TransposeThisAndMultiply(residuals);

        public bool HasSlope => _curvature.Trace() > 0;

        /// <summary>Coordinates that would leave the box stop at its side, one at a time, and the others are solved for again.</summary>
        public (double[] Point, double Gain, double Length) Step(double damping)
        {
            var step = Vector<double>.Build.Dense(point.Length);
            var free = Enumerable.Range(0, point.Length).Where(k => HasSlope && (_gradient[k] > 0 ? point[k] > box.Least[k] : point[k] < box.Greatest[k])).ToList();
            while (free.Count > 0)
            {
                free.ForEach(k => step[k] = 0);
                var pull = -(_gradient + (_curvature * step));
                var solved = Matrix<double>.Build.Dense(free.Count, free.Count, (i, j) => _curvature[free[i], free[j]] + (i == j ? damping * _curvature.Trace() : 0))
                    .Solve(Vector<double>.Build.Dense(free.Count, i => pull[free[i]]));
                for (var i = 0; i < free.Count; i++)
                    step[free[i]] = solved[i];
                var first = free.MinBy(Room);
                if (!(Room(first) < 1))
                    break;
                step[first] *= Room(first);
                free.Remove(first);
            }

            double[] reached = [.. point.Select((from, k) => Room(k) <= 1 + 1e-12 ? Side(k) : from + step[k])];
            return (reached, -((2 * (_gradient * step)) + (step * (_curvature * step))), step.AbsoluteMaximum());

            double Side(int k) => step[k] > 0 ? box.Greatest[k] : box.Least[k];

            double Room(int k) => step[k] == 0 ? double.PositiveInfinity : (Side(k) - point[k]) / step[k];
        }
    }
}
