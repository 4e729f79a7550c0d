using System.Runtime.CompilerServices;
using AeWeak.Engine.Simulation.RandomNumbers;

namespace AeWeak.Engine.Simulation.Lines;

/// <summary>Takes one line at a time through the contracts' events, and integrates each payoff along it in closed form.</summary>
/// <param name="plan">The contracts.</param>
/// <param name="nodes">Of the polynomials.</param>
/// <param name="dates">The events of each date, and the growth of money from it to the expiry, which is the last.</param>
/// <param name="coefficients">By date, smooth part, power and path.</param>
internal sealed class LineIntegrator(LinePlan plan, HermiteNodes nodes, (int[] Events, double Growth)[] dates, double[] coefficients)
{
    private readonly PiecewiseAlgebra _algebra = new(nodes);
    private readonly Piecewise[] _smooth = new Piecewise[plan.SmoothParts], _underlying = new Piecewise[dates.Length];
    private readonly Piecewise[] _variables = new Piecewise[plan.Groups.Max(group => group.Initials.Length)];
    private readonly Piecewise[] _next = new Piecewise[plan.Groups.Max(group => group.Initials.Length)];
    private int _date;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int path, NormalSums sums)
    {
        _algebra.Top = default;
        var stride = nodes.Points.Length * Shocks.Paths;
        for (var date = 0; date < dates.Length; date++)
        {
            for (var part = 0; part < _smooth.Length; part++)
                _smooth[part] = _algebra.Load(coefficients.AsSpan((((date * _smooth.Length) + part) * stride) + path), Shocks.Paths);
            _underlying[date] = Evaluate(plan.Underlying);
        }

        if (plan.Underlying.Operation == LineOperation.Smooth)
            _algebra.Integrate(_underlying[^1], (int)Total.Underlying, sums);
        var beforeGroups = _algebra.Top;
        foreach (var group in plan.Groups)
        {
            _algebra.Top = beforeGroups;
            if (group.Events.Length > 0)
                Follow(group);
            _date = dates.Length - 1;
            var beforePayoffs = _algebra.Top;
            for (var i = 0; i < group.Payoffs.Length; i++)
            {
                _algebra.Top = beforePayoffs;
                _algebra.Integrate(Evaluate(group.Payoffs[i]), Tally.FirstContract + group.Contracts[i], sums);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(LinePlan.Group group)
    {
        for (var i = 0; i < group.Initials.Length; i++)
            _variables[i] = _algebra.Constant(group.Initials[i]);
        for (_date = 0; _date < dates.Length; _date++)
        {
            _variables[group.Initials.Length - 1] = _algebra.Constant(dates[_date].Growth);
            foreach (var @event in dates[_date].Events)
            {
                var updates = group.Events[@event];
                for (var i = 0; i < updates.Length; i++)
                    _next[i] = Evaluate(updates[i].Value);
                for (var i = 0; i < updates.Length; i++)
                    _variables[updates[i].Variable] = _next[i];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Piecewise Evaluate(LineFormula formula)
    {
        if (formula.Operation == LineOperation.Constant)
            return _algebra.Constant(formula.Offset);
        var result = formula.Operation switch
        {
            LineOperation.Smooth => _smooth[formula.Index],
            LineOperation.Underlying => _underlying[_date],
            LineOperation.Variable => _variables[formula.Index],
            var operation => _algebra.Combine(operation, Evaluate(formula.Left!), Evaluate(formula.Right!)),
        };
        return formula is { Factor: 1, Offset: 0 } ? result : _algebra.Affine(formula.Offset, formula.Factor, result);
    }
}
