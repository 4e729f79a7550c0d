namespace AeWeak.Engine.Tests.PathSweeps.References;

/// <summary>Richardson's extrapolation of ever finer <see cref="PlainGrid"/>s, until it is far surer than the engine promises to be.</summary>
internal static class ExtrapolatedGrid
{
    /// <summary>The uncertainties at which refinement stops, as shares of the engine's promise.</summary>
    private const double PriceTarget = 0.03, GreekTarget = 0.1;

    /// <summary>Two extrapolations may agree by chance, so this share of the last correction is held uncertain too.</summary>
    private const double Distrust = 0.15;

    /// <summary>What no refinement shows, as shares of the promise: the truncation of the mesh, and the one-sided bumps.</summary>
    private const double PriceFloor = 1e-3, GreekFloor = 0.02;

    public static Reference Value(BlackScholesCase one, int coarsest = 4, int finest = 64)
    {
        var (coarse, middle) = (Solve(one, coarsest).Values, Solve(one, 2 * coarsest).Values);
        for (var refinement = 4 * coarsest; ; refinement *= 2)
        {
            var (fine, isBesideBoundary) = Solve(one, refinement);
            var found = Reference.Between(Extrapolate(coarse, middle), Extrapolate(middle, fine));
            var isSure = true;
            foreach (var measure in Reference.Measures)
            {
                var (index, promise) = ((int)measure, one.Promise(measure, found[measure].Value));
                var (floor, target) = measure == Measure.Price ? (PriceFloor, PriceTarget) : (GreekFloor, GreekTarget);
                found.Uncertainties[index] += (Distrust * Math.Abs(found.Values[index] - fine[index])) + (floor * promise);
                if (isBesideBoundary && measure != Measure.Price)
                    found.Uncertainties[index] = double.PositiveInfinity;
                isSure &= found.Uncertainties[index] <= target * promise;
            }

            if (isSure || refinement >= finest)
                return found;
            (coarse, middle) = (middle, fine);
        }
    }

    /// <summary>Where waiting costs next to nothing, an American's rho changes so fast with the rate that it needs a central difference.</summary>
    private static (double[] Values, bool IsBesideBoundary) Solve(BlackScholesCase one, int refinement)
    {
        const int Rho = (int)Measure.Rho;
        var grid = new PlainGrid(one, refinement);
        var values = grid.Read();
        if (one.Terms.Product == Product.American)
            values[Rho] = (values[Rho] + new PlainGrid(one, refinement, -PlainGrid.RateBump).Read()[Rho]) / 2;
        return (values, grid.IsBesideBoundary);
    }

    private static double[] Extrapolate(double[] coarse, double[] fine) => [.. coarse.Zip(fine, (a, b) => b + ((b - a) / 3))];
}
