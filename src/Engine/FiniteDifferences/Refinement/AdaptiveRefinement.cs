using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Solvers;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Refinement;

/// <summary>
/// Refines the axes and the time steps one at a time, always the one that holds the most error, until the tolerance or
/// the work limit. Their errors are added by size, so that they cannot cancel into a false agreement.
/// </summary>
internal sealed class AdaptiveRefinement
{
    private const int MostWidenings = 4, Widening = -1, LeastNodesToCoarsen = 24;

    /// <summary>Refining goes on until the estimate is this share of the tolerance, so that a slightly low one is no miss.</summary>
    private const double Margin = 0.7;

    private readonly PricingRequest _request;
    private readonly TargetErrors _aim;
    private readonly Option[] _options;
    private readonly GridValue[]? _leaks;
    private readonly double _budget;
    private readonly int[] _levels;
    private double[] _aims = [];
    private AxisHistory[] _refinements = [];
    private Reading[] _readings = [];

    /// <summary>The options are in order of expiry, and the leaks are by expiry. One with events comes alone.</summary>
    public AdaptiveRefinement(PricingRequest request, ErrorTolerance tolerance, Option[] options, GridValue[]? leaks, double budget)
    {
        (_request, _aim, _options, _leaks, _budget) = (request, new TargetErrors(request, tolerance), options, leaks, request.Meter.Spent + budget);
        _levels = new int[request.Process.Dimension + 1];
    }

    public double? MustReach { get; init; }

    /// <summary>With these, the values are one for each start and not one for each option.</summary>
    public Starts? Starts { get; init; }

    private bool PaysDividend => _request.Process.PaysDividendBy(_options[^1].Expiry);

    /// <summary>Empty if it has starts and its budget does not cover a first pass.</summary>
    public GridValue[] Climb()
    {
        var (solver, domain) = Prepare();
        if (Starts is null)
            StartWithinBudget(solver, domain);
        else if (!StartShared(solver, domain, Starts.Coarsenings))
            return [];
        _readings = solver.Read(_levels);
        while (true)
        {
            _aims = Starts?.Aims ?? [.. _options.Select((option, i) => _aim.For(option, _readings[i].Value))];
            if (Next(solver, domain) is not { } next)
                break;
            if (next == Widening)
            {
                // Strikes that lay outside the old grid have shown no error yet, so every refinement is tried anew.
                domain.Widen();
                for (var d = 0; d < _levels.Length; d++)
                {
                    _levels[d]--;
                    _refinements[d].Forget();
                }

                solver.IsProvisional = true;
                _readings = solver.Read(_levels);
                continue;
            }

            _levels[next]++;
            solver.IsProvisional = _refinements.Where((_, d) => d != next).Any(refinement => refinement.IsUntried);
            var finer = solver.Read(_levels);
            _refinements[next].Record(_readings, finer, _aims);
            _readings = finer;
            if (_levels.Length == 3 && next < 2)
                _refinements[1 - next].Age();

            // A dividend can stretch a peak that coarse nodes could not see, and then its error in time shows late.
            if (next < _levels.Length - 1 && PaysDividend)
                _refinements[^1].Age();
        }

        // A ladder that the work limit cut short may not have reached the rate that its estimate assumes.
        var caution = Worst(Error) <= Margin && _refinements.All(refinement => refinement.IsTrusted) ? 1 : 2;

        // An estimate far below its neighbours' is luck.
        var least = (Starts is null ? 0.03 : 0.3) * Math.Min(Worst(Error), 1);
        var method = new MethodRun("adaptive") { Steps = solver.Steps(_levels[^1]), Nodes = [.. domain.Layouts.Select((_, axis) => domain.NodeCount(axis, _levels[axis]))] };
        var derivatives = _request.WantsGreeks ? solver.Derivatives(_levels) : null;
        return [.. _readings.Select((reading, i) => new GridValue(
            reading.Value + _refinements.Sum(refinement => refinement.Corrections[i]), Math.Max(caution * Error(i), least * _aims[i]), reading, method) { Derivatives = derivatives?[i] })];
    }

    /// <summary>The first pass refines everything, so a tolerance far out of reach must not make it start too fine.</summary>
    private void StartWithinBudget(GridSolver solver, GridDomain domain)
    {
        var axes = Enumerable.Range(0, _levels.Length - 1).ToArray();
        while (!Affords(solver, domain, [.. _levels.Select(level => level + 2)]) && axes.Any(axis => domain.NodeCount(axis, _levels[axis]) >= LeastNodesToCoarsen))
        {
            foreach (var axis in axes.Where(axis => domain.NodeCount(axis, _levels[axis]) >= LeastNodesToCoarsen))
                _levels[axis]--;
        }

        var (operations, bytes) = solver.Cost([.. _levels.Select(level => level + 1)], 1);
        _request.Meter.Require(_levels.Length * operations, bytes, "Ask for fewer typed payoffs, dates or nodes of a curve.");
    }

    /// <summary>False if the first pass, which takes about twice its last rung, is past the budget.</summary>
    private bool StartShared(GridSolver solver, GridDomain domain, int coarsenings)
    {
        for (var axis = 0; axis < _levels.Length - 1; axis++)
        {
            while (_levels[axis] > -coarsenings && domain.NodeCount(axis, _levels[axis] - 1) >= LeastNodesToCoarsen / (domain.IsKinked[axis] ? 1 : 2))
                _levels[axis]--;
        }

        int[] raised = [.. _levels.Select(level => level + 1)];
        return Affords(solver, domain, raised) && _request.Meter.Spent + (2 * solver.Cost(raised, 1).Operations) <= _budget;
    }

    /// <summary>The axis to refine, with time as the last; or a widening; or null to stop.</summary>
    private int? Next(GridSolver solver, GridDomain domain)
    {
        // Time is tried first and the second axis last, which leaves the dearest sweep to the end.
        var time = _levels.Length - 1;

        // But no axis gets two levels ahead, since a lopsided grid can turn unstable beside a barrier.
        if (time == 2 && !_refinements[0].IsUntried && _refinements[1].IsUntried)
            return 1;
        for (var d = -1; d < time; d++)
        {
            var dimension = d < 0 ? time : d;
            if (_refinements[dimension].IsUntried || ((!_refinements[dimension].IsTrusted || _refinements[dimension].IsStale) && Affords(solver, domain, Raised(dimension))))
                return dimension;
        }

        if (Worst(Error) <= Margin)
            return null;
        double[] shares = [.. _refinements.Select((refinement, d) => Worst(i => refinement.Errors[i] + (d == (solver.State ?? 0) ? _readings[i].ReadingError : 0)))];
        var edges = Worst(i => _readings[i].EdgeError);
        if (edges > shares.Max() && domain.Widenings < MostWidenings && Affords(solver, domain, [.. _levels.Select(level => level + 1)]))
            return Widening;

        // Once the worst part cannot be refined, another is worth it only while it matters as much.
        var floor = Math.Max(0.3 * Math.Max(shares.Max(), edges), 0.1);
        return Enumerable.Range(0, _levels.Length).Where(d => shares[d] > floor && Affords(solver, domain, Raised(d))).OrderByDescending(d => shares[d]).Cast<int?>().FirstOrDefault();
    }

    private (GridSolver GridSolver, GridDomain Domain) Prepare()
    {
        var process = _request.Process;
        double[] expiries = [.. _options.Select(option => option.Expiry).Distinct()];
        var (accuracy, payoffStates, typed) = (1.0, 0, false);
        foreach (var option in _options)
        {
            accuracy = double.MinNumber(accuracy, _aim.For(option, null) / _aim.Unit(option));
            payoffStates |= option is StrikeOption ? process.Dynamics.Underlying.Variables : option.PayoffIn(process.Shape).Variables;
            typed |= option is not (European or Digital) || process.Dynamics.Underlying is not Symbol;
        }

        // Two states seldom get past this, and setting out for more would spend the budget in the wrong places.
        accuracy = Math.Max(accuracy, process.Dimension > 1 ? 1e-6 : 0);
        var pieces = TimeProfile.Of(process, expiries[^1], _request.Meter);
        var domain = new GridDomain(process, expiries, pieces, payoffStates, accuracy, MustReach, (_options[0] as PathOption)?.Walls ?? default, Starts?.States);
        var steps = (process.Dimension == 1 ? 3 : 4) * Math.Pow(1e-4 / Math.Clamp(accuracy, 1e-8, 1e-4), 0.25);
        var solver = Starts?.RungOn?.Invoke(domain, steps, pieces) ?? Rungs.For(_request, _options, domain, steps, pieces, _leaks);
        var inTime = process.Dynamics.IsPlain && !typed && !PaysDividend ? Regularity.Smooth : Regularity.Unproven;

        // With two states, a second round of refinements costs several times the first.
        var mayStopEarly = process.Dynamics.IsPlain && !PaysDividend && process.Dimension == 2 && solver.ChecksSlope;
        var isKinked = process.Dynamics.IsKinkedInStates;

        // A dividend moves the kink of an exercise or a barrier off the nodes. One state can afford the caution.
        isKinked |= PaysDividend && process.Dimension == 1 && _options[0] is PathOption and not AsianOption;

        // Where a drift outruns the noise, coarse nodes can give the same error twice.
        _refinements =
        [
            .. domain.Noisiness.Select(noisiness => new AxisHistory(GridDomain.Growth, 6, isKinked ? Regularity.Erratic : noisiness < 2.5 ? Regularity.Unproven : inTime, firstFactor: 0.5)
            {
                MayStopEarly = mayStopEarly && !isKinked && noisiness >= 2.5,
            }),
            new AxisHistory(TimeMesh.Growth, solver.TimeOrder, inTime, firstFactor: 0.3) { MayStopEarly = mayStopEarly },
        ];
        return (solver, domain);
    }

    private double Error(int option)
    {
        var size = Starts?.Size ?? (_aim.Unit(_options[option]) + Math.Abs(_options[option] is European european ? european.Strike : 0));
        var error = _readings[option].EdgeError + _readings[option].ReadingError + (1e-13 * (Math.Abs(_readings[option].Value) + size));
        foreach (var refinement in _refinements)
            error += refinement.Errors[option];
        return error;
    }

    private double Worst(Func<int, double> error)
    {
        double worst = 0;
        for (var i = 0; i < _aims.Length; i++)
            worst = Math.Max(worst, error(i) / _aims[i]);
        return worst;
    }

    private int[] Raised(int dimension) => [.. _levels.Select((level, d) => d == dimension ? level + 1 : level)];

    /// <summary>It leaves room for the Greeks' sweep, which has a limit of its own.</summary>
    private bool Affords(GridSolver solver, GridDomain domain, int[] levels)
    {
        var (price, greeks) = (solver.Cost(levels, 1), solver.Cost(levels, _request.WantsGreeks ? _request.RiskFactors.Count + 2 : 1));
        return _request.Meter.Spent + price.Operations <= _budget && greeks.Operations <= _request.Meter.Limit && greeks.Bytes <= EngineLimits.Bytes / 2
            && (levels.Length > 2 || domain.NodeCount(0, levels[0]) <= 20_000);
    }
}
