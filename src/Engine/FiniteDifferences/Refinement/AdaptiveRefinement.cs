using AeWeak.Engine.FiniteDifferences.Solvers;

namespace AeWeak.Engine.FiniteDifferences.Refinement;

/// <summary>What a refinement works toward.</summary>
/// <param name="Target">The error allowed in the value of an index, given that value.</param>
/// <param name="Sizes">For each value, the size of the numbers that it is computed from, which sets its rounding.</param>
/// <param name="LeastShare">An estimate far below the worst of its company is luck, so each is at least this share of that.</param>
internal sealed record RefinementGoal(Func<int, double, double> Target, double[] Sizes, double LeastShare)
{
    /// <summary>No estimate is below this share of its target.</summary>
    public double LeastOfTarget { get; init; }
}

/// <summary>
/// Refines the axes and the time steps one at a time, always the one that holds the most error, until the target or the
/// budget. Their errors are added by size, so that they cannot cancel into a false agreement.
/// </summary>
internal sealed class AdaptiveRefinement(IDiscretization problem, RefinementGoal goal, RefinementBudget budget, Resolution start)
{
    private const int Widening = -1;

    /// <summary>Refining goes on until the estimate is this share of the target, so that a slightly low one is no miss.</summary>
    private const double Margin = 0.7;

    /// <summary>The margin once the error of coupling is added, and that error over its last change, which shrinks slowly beside a singularity.</summary>
    private const double MarginWithCoupling = 0.9, FactorOfCoupling = 1.5;

    /// <summary>A refinement that the budget cut short may not have reached the rate that its estimate assumes.</summary>
    private const double FactorIfCutShort = 2;

    /// <summary>Of a value and its size: some hundreds of roundings, one for each step and stage.</summary>
    private const double Rounding = 1e-13;

    /// <summary>Once the worst part cannot be refined, another is worth it only above these shares of the worst and of the target.</summary>
    private const double LeastShareOfWorst = 0.3, LeastShareOfTarget = 0.1;

    private readonly AxisHistory[] _histories =
        [.. Enumerable.Range(0, start.Dimensions).Select(dimension => new AxisHistory(problem.Along(dimension)))];
    private double[] _targets = [];
    private double[]? _coupling;
    private Reading[] _readings = [];

    /// <summary>Of the latest solution.</summary>
    public Resolution Resolution { get; private set; } = start;

    public GridValue[] Run()
    {
        _readings = problem.Solve(Resolution, isProvisional: true);
        while (true)
        {
            _targets = [.. _readings.Select((reading, i) => goal.Target(i, reading.Value))];
            if (Next() is not { } next)
                break;
            if (next == Widening)
                Widen();
            else
                Refine(next);
        }

        var caution = Worst(Error) <= Margin && _histories.All(history => history.IsTrusted) ? 1 : FactorIfCutShort;
        Couple();
        var least = Math.Max(goal.LeastShare * Math.Min(Worst(Error), 1), goal.LeastOfTarget);
        return [.. _readings.Select((reading, i) =>
            new GridValue(reading.Value + _histories.Sum(history => history.Corrections[i]), Math.Max(caution * Error(i), least * _targets[i]), reading))];
    }

    /// <summary>Takes ever more steps on the finest nodes, until the error of adding up the changes fits in what is left of the target.</summary>
    private void Couple()
    {
        foreach (var (level, coupled) in problem.SolveCoupled(Resolution))
        {
            _coupling = [.. coupled.Zip(_readings, (after, before) => FactorOfCoupling * after.Change(before))];
            _readings = [.. _readings.Zip(coupled, (reading, better) => reading with { Value = better.Value, Slope = better.Slope })];
            Resolution = Resolution.WithTime(Math.Max(Resolution.Time, level));
            if (Worst(Error) <= MarginWithCoupling || Worst(i => _coupling[i]) <= LeastShareOfTarget || !budget.Affords(Resolution.WithTime(level + 1)))
                return;
        }
    }

    /// <summary>Strikes that lay outside the old domain have shown no error yet, so every refinement is tried anew.</summary>
    private void Widen()
    {
        problem.Widen();
        Array.ForEach(_histories, history => history.Forget());
        Resolution = Resolution.AllRaised(-1);
        _readings = problem.Solve(Resolution, isProvisional: true);
    }

    private void Refine(int dimension)
    {
        Resolution = Resolution.Raised(dimension);
        var others = _histories.Where((_, d) => d != dimension).ToList();
        var finer = problem.Solve(Resolution, isProvisional: others.Exists(history => history.IsUntried));
        _histories[dimension].Record(_readings, finer, _targets);
        _readings = finer;
        if (dimension < Resolution.Axes)
            others.ForEach(history => history.OnOtherAxisRefined());
    }

    /// <summary>The dimension to refine; or a widening; or null to stop.</summary>
    private int? Next()
    {
        if (Unproven() is { } unproven)
            return unproven;
        if (Worst(Error) <= Margin)
            return null;

        double[] shares = [.. _histories.Select((history, d) =>
            Worst(i => history.Errors[i] + (d == problem.InterpolatedAxis ? _readings[i].InterpolationError : 0)))];
        var truncation = Worst(i => _readings[i].TruncationError);
        if (truncation > shares.Max() && problem.CanWiden && budget.Affords(Resolution.AllRaised(1)))
            return Widening;

        var least = Math.Max(LeastShareOfWorst * Math.Max(shares.Max(), truncation), LeastShareOfTarget);
        var worthwhile = Enumerable.Range(0, shares.Length).Where(d => shares[d] > least && budget.Affords(Resolution.Raised(d)));
        return worthwhile.OrderByDescending(d => shares[d]).Cast<int?>().FirstOrDefault();
    }

    /// <summary>A dimension whose error is not yet known. Time comes first and the last axis last, which leaves the dearest solution to the end.</summary>
    private int? Unproven()
    {
        // But no axis gets two levels ahead, since a lopsided grid can turn unstable beside a barrier.
        if (Resolution.Axes == 2 && !_histories[0].IsUntried && _histories[1].IsUntried)
            return 1;
        foreach (var dimension in Enumerable.Range(0, Resolution.Axes).Prepend(Resolution.Axes))
        {
            var history = _histories[dimension];
            if (history.IsUntried || ((!history.IsTrusted || history.IsStale) && budget.Affords(Resolution.Raised(dimension))))
                return dimension;
        }

        return null;
    }

    private double Error(int index)
    {
        var reading = _readings[index];
        var error = reading.TruncationError + reading.InterpolationError + (Rounding * (Math.Abs(reading.Value) + goal.Sizes[index]));
        foreach (var history in _histories)
            error += history.Errors[index];
        return error + (_coupling?[index] ?? 0);
    }

    /// <summary>As a share of its target.</summary>
    private double Worst(Func<int, double> error)
    {
        double worst = 0;
        for (var i = 0; i < _targets.Length; i++)
            worst = Math.Max(worst, error(i) / _targets[i]);
        return worst;
    }
}
