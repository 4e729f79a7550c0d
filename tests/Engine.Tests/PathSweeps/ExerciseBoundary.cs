using AeWeak.Engine.Tests.PathSweeps.References;

namespace AeWeak.Engine.Tests.PathSweeps;

/// <summary>Finds, roughly, the strike that puts today's spot on the exercise boundary at the first chance to exercise.</summary>
internal static class ExerciseBoundary
{
    private const int Tries = 8, Bisections = 10;

    /// <summary>A Bermudan of more dates is taken for an American, whose boundary is cheaper to find.</summary>
    private const int FewDates = 8;

    /// <summary>Null if no strike tried is exercised. The far side is the second boundary that negative rates can make.</summary>
    public static double? StrikeFor(BlackScholesCase one, bool fromFarSide)
    {
        var (spot, terms) = (one.Market.Spot, one.Terms);
        if (AtFirstChance(one) is not { } then)
            return null;

        // Depths in the money, as logarithms.
        var deepest = Math.Min((4 * one.Deviation) + 0.5, 1.5);
        double[] depths = [.. Enumerable.Range(0, Tries + 1).Select(index => deepest * index * index / (Tries * Tries))];
        var first = Array.FindIndex(depths, 1, IsExercised);
        if (first < 0)
            return null;
        var past = fromFarSide && one.Market.Yields.At(0) < 0 ? Array.FindIndex(depths, first, depth => !IsExercised(depth)) : -1;
        var (held, exercised) = past < 0 ? (depths[first - 1], depths[first]) : (depths[past], depths[past - 1]);
        for (var halving = 0; halving < Bisections; halving++)
        {
            var middle = (held + exercised) / 2;
            (held, exercised) = IsExercised(middle) ? (held, middle) : (middle, exercised);
        }

        return Strike(exercised);

        double Strike(double depth) => spot * Math.Exp(-terms.Sign * depth);

        bool IsExercised(double depth)
        {
            var trial = then with { Terms = then.Terms with { Strike = Strike(depth) } };
            var price = trial.Terms.Product == Product.American ? new PlainGrid(trial, 1).Read()[0] : Quadrature.RoughPrice(trial);
            return price <= trial.Terms.Intrinsic(spot);
        }
    }

    /// <summary>The option that is kept by not exercising: after a Bermudan's first date, or after a call's first dividend.</summary>
    private static BlackScholesCase? AtFirstChance(BlackScholesCase one)
    {
        var (market, terms) = (one.Market, one.Terms);
        if (terms.Product == Product.Bermudan && terms.Dates.Length <= FewDates)
            return Later(terms.Dates[0], 0);
        terms = terms with { Product = Product.American };
        return terms.Right == Right.Call && market.Dividends is [var first, ..] ? Later(first.Time, first.Amount) : Later(0, 0);

        BlackScholesCase? Later(double years, double drop) =>
            years < terms.Expiry ? new(one.Sigma, market.Later(years) with { Spot = market.Spot - drop }, terms.Later(years)) : null;
    }
}
