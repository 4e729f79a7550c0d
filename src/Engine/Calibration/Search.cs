using AeWeak.Engine.Analytic;

namespace AeWeak.Engine.Calibration;

/// <summary>What a search ended in.</summary>
/// <param name="Values">Of the unknowns.</param>
/// <param name="Misfit">The weighted root mean square, over the usual volatility.</param>
/// <param name="HasConverged">Whether no nearby values fit better.</param>
/// <param name="Steps">Of all its descents.</param>
internal sealed record Found(double[] Values, double Misfit, bool HasConverged, int Steps)
{
    /// <summary>As a job's shard stores it.</summary>
    public double[] ToNumbers() => [Misfit, HasConverged ? 1 : 0, Steps, .. Values];

    public static Found Of(double[] numbers) => new(numbers[3..], numbers[0], numbers[1] == 1, (int)numbers[2]);
}

/// <summary>Fits a model: rough descents from the best starts, and then the best of those on ever more accurate prices.</summary>
internal sealed class Search(ModelFamily family, Surface surface, double budget, CancellationToken cancellation)
{
    private const double ForRanking = 2e-2, Rough = 3e-3, Coarsest = 3e-4, Finest = 2e-5, Exact = 1e-9;

    private readonly SurfacePricer _pricer = new(surface, budget, cancellation) { LeastShare = LeastShareFor(family, surface) };
    private int _steps;

    /// <summary>Prices need only be so much better than the fit.</summary>
    public static double AccuracyFor(double misfit, ModelFamily family, Surface surface) =>
        IsExact(family, surface) ? Exact : family.IsSimulated ? Rough : Math.Clamp(misfit / 30, Finest, Coarsest);

    /// <summary>Of the market's time value, below which a search does not follow the model's.</summary>
    public static double LeastShareFor(ModelFamily family, Surface surface) => IsExact(family, surface) ? 1e-6 : 1e-2;

    /// <exception cref="InvalidInputException">No start gives a model that can be priced.</exception>
    public static Found Run(ModelFamily family, Surface surface, double budget, CancellationToken cancellation)
    {
        // SABR loses its lower bound at a beta of 0. Where the bound is within reach that is another model, to which no descent leads.
        if (family.Sample.BuiltIn != BuiltInModels.Sabr || family.Unknowns.FirstOrDefault(unknown => unknown is { Name: "beta", Least: 0, Greatest: > 0 }) is not { } beta || !ReachesBound(family, surface))
            return new Search(family, surface, budget, cancellation).Run();
        var (bounded, normal) = (new Search(family, surface, 0.75 * budget, cancellation).Run(), new Search(family.AtLeastOf(beta), surface, 0.25 * budget, cancellation).TryRun());
        var isBetter = normal?.Misfit < (bounded.HasConverged ? 0.99 * bounded.Misfit - Finest : 1.01 * bounded.Misfit);
        return (isBetter ? normal! : bounded) with { Steps = bounded.Steps + (normal?.Steps ?? 0) };
    }

    private static bool ReachesBound(ModelFamily family, Surface surface)
    {
        var shift = family.Unknowns.FirstOrDefault(unknown => unknown.Name == "shift")?.Least ?? family.Sample.Parameters[Array.IndexOf(family.Sample.Shape.ParameterNames, "shift")];
        var (volatility, expiry) = surface.AtTheMoney(isFirst: false);
        return surface.Market.Spot + shift < 3 * volatility * Math.Sqrt(expiry);
    }

    private Found Run() => TryRun() ?? throw _pricer.Failure ?? new InvalidInputException("model", "No values were found at which the model is valid today. Give starting values or bounds.");

    private Found? TryRun()
    {
        var isExact = IsExact(family, surface);
        var given = family.Unknowns.All(unknown => unknown.Start is not null);
        Found? best = null;
        foreach (var start in Starts(given, isExact ? Exact : ForRanking).Take(family.Dimension == 1 ? 8 : 3))
        {
            // A later start must do clearly better, so that a user's own start settles what the quotes do not.
            if (Descend(start, isExact ? Exact : Rough, isExact ? 1e-5 : 1e-2) is { } found && !(found.Misfit > 0.99 * best?.Misfit))
                best = found;
            var isUnexplored = family.Sample.BuiltIn is null && !given && !(best?.Misfit < Rough);
            if (best is not null && (_pricer.IsSpent || (best.HasConverged && !isUnexplored && !HasCollapsed(best))))
                break;
        }

        if (best is null)
            return null;
        for (var accuracy = 1.0; AccuracyFor(best.Misfit, family, surface) is var finer && finer < accuracy / 3;)
        {
            if (!isExact && _pricer.Price(() => family.At(best.Values), Rough) is { } quotes)
                _pricer.Follow(quotes);
            best = Descend(best.Values, accuracy = finer, isExact ? 1e-10 : 1e-4) ?? best with { HasConverged = false };
        }

        return best with { Steps = _steps };
    }

    private static bool IsExact(ModelFamily family, Surface surface) =>
        family.Sample.BuiltIn is not null && ClosedForms.WhyNot(new PricingRequest(family.Sample, surface.Market, wantsGreeks: false, default), surface.Targets.Max(target => target.Option.Expiry)) is null;

    /// <summary>A volatility of volatility at zero, or a correlation at one, is often only a local minimum.</summary>
    private bool HasCollapsed(Found found) => family.Unknowns.Zip(found.Values).Any(pair => pair.First.Unit is null ? pair.Second == 0 : pair.First.Least < 0 && Math.Abs(pair.Second) == 1);

    /// <summary>A user's own first, and then the guesses from the best fit down. They are priced only if they are needed.</summary>
    private IEnumerable<double[]> Starts(bool given, double accuracy)
    {
        if (given)
            yield return [.. family.Unknowns.Select(unknown => unknown.Start!.Value)];
        var guesses = new Guesses(family, surface).All().ToList();
        if (!given)
            guesses = [.. guesses.Select(guess => family.Unknowns.Zip(guess, (unknown, value) => unknown.Start ?? value).ToArray())];

        // Hagan's formula is near enough to start from, and costs nothing.
        if (family.Sample.BuiltIn == BuiltInModels.Sabr && Descend(guesses[0], Exact, 1e-4, new Hagan()) is { } byHagan)
            guesses = [byHagan.Values, guesses[0]];
        foreach (var (guess, _) in guesses.TakeWhile((_, i) => i == 0 || !_pricer.IsSpent).Select(guess => (guess, Cost: Cost(guess, accuracy))).Where(pair => pair.Cost is not null).OrderBy(pair => pair.Cost))
            yield return guess;
    }

    private double? Cost(double[] values, double accuracy)
    {
        var coordinates = new Coordinates(family.Unknowns, values);
        return new Misfit(family, _pricer, coordinates, accuracy).At(coordinates.Of(values)) is var (residuals, _) ? residuals * residuals : null;
    }

    private Found? Descend(double[] start, double accuracy, double leastGain, PricingMethod? method = null)
    {
        var coordinates = new Coordinates(family.Unknowns, start);
        var descent = LevenbergMarquardt.From(coordinates.Of(start), new Misfit(family, _pricer, coordinates, accuracy, method), (coordinates.Least, coordinates.Greatest), leastGain, accuracy == Exact ? 200 : 40);
        _steps += method is null ? descent?.Steps ?? 0 : 0;
        return descent is null ? null : new(descent.Steps == 0 ? start : coordinates.ValuesAt(descent.Point), Math.Sqrt(descent.Cost), descent.HasConverged, descent.Steps);
    }
}
