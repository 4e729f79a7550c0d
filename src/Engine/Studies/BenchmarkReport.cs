using MathNet.Numerics.Statistics;

namespace AeWeak.Engine.Studies;

/// <summary>The result of a <see cref="Benchmark"/>.</summary>
/// <param name="Reference">The prices that errors are measured from.</param>
/// <param name="Methods">One for each method, in order.</param>
/// <param name="Convergence">One for each family of methods that differ only in their steps.</param>
internal sealed record BenchmarkReport(Measurement Reference, IReadOnlyList<Comparison> Methods, IReadOnlyList<ConvergenceFit> Convergence)
{
    public static BenchmarkReport Of(Measurement reference, IEnumerable<(PricingMethod Method, Measurement Measurement)> trials)
    {
        Comparison[] methods = [.. trials.Select(trial => new Comparison(MethodLabel.Of(trial.Method), trial.Measurement, reference))];
        return new(reference, methods, ConvergenceFit.OfFamilies(methods, reference));
    }
}

/// <summary>One method against the reference. Its errors have a meaning only if it did not fail.</summary>
internal sealed class Comparison(MethodLabel label, Measurement measurement, Measurement reference)
{
    public MethodLabel Label => label;

    public Measurement Measurement => measurement;

    /// <summary>Each price less the reference's.</summary>
    public double[] Errors { get; } = [.. measurement.Estimates.Zip(reference.Estimates, (own, exact) => own.Price - exact.Price)];

    public double LargestError => Errors.MaximumAbsolute();

    public double RmsError => Errors.RootMeanSquare();
}
