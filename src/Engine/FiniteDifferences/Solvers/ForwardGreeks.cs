using System.Numerics.Tensors;
using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Operators;
using AeWeak.Engine.Meshes;
using AeWeak.Engine.Models;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences.Solvers;

/// <summary>
/// Every derivative of every option in one sweep. The masses' derivative by each input rides beside the masses and
/// shares their factored matrix, on a frozen grid, so there is no grid noise.
/// </summary>
internal sealed class ForwardGreeks(PricingRequest request, ForwardSolver solver, Grid grid)
{
    private readonly Process _process = request.Process;
    private readonly RiskFactors _moves = request.RiskFactors;

    /// <summary>For each option its undiscounted value's derivative by each move, and then gamma.</summary>
    public double[][] Sweep(int timeLevel)
    {
        var bumpedModels = new BumpedModels(request, solver.MovingMesh, grid, solver.Mesh.Dates[^1]);
        var (bumped, tangents) = (bumpedModels.All, bumpedModels.OfCoefficients);
        using var sweep = new Sweep(grid, solver.MovingMesh.Of(_process), Direction.Forward, _moves.Count + 2, request.Meter, tangents);
        grid.AddPoint(_process.Start, 1, sweep[0]);
        grid.AddPoint(_process.Start, 1, sweep[1 + RiskFactors.Spot], state: 0, derivative: 1);
        grid.AddPoint(_process.Start, 1, sweep[1 + _moves.Count], state: 0, derivative: 2);

        // Theta is minus the generator, by Kolmogorov's equation, and the nodes' own motion is part of that.
        sweep.AddRate(0, 0, 1 + RiskFactors.Time, -1);
        for (var state = 0; state < _process.Dimension; state++)
            grid.AddPoint(_process.Start, -solver.MovingMesh.Speed(state, _process.Slots[state]), sweep[1 + RiskFactors.Time], state, derivative: 1);
        foreach (var (vector, moved, axes, bump) in bumped)
        {
            for (var state = 0; state < axes.Length; state++)
                grid.AddPoint(_process.Start, (axes[state].Unmoved(moved.Slots[state]) - _process.Slots[state]) / bump, sweep[vector], state, derivative: 1);
        }

        var (derivatives, next) = (new double[solver.Options.Length][], 0);
        var dividends = solver.Dividends(grid);
        sweep.Run(solver.Mesh, timeLevel, ReadDate, time => dividends.Apply(sweep, time));
        return derivatives;

        void ReadDate(int date)
        {
            var reader = new DateReader(request, solver, grid, sweep, bumped, date);
            for (; next < derivatives.Length && solver.Options[next].Expiry == solver.Mesh.Dates[date]; next++)
            {
                derivatives[next] = reader.Derivatives(next);
                for (var t = 0; t < tangents.Length; t++)
                    derivatives[next][tangents[t].Vector - 1] += HasNoValueWithinReach(sweep, t) || bumpedModels.MovesAJump(tangents[t]) ? double.NaN : 0;
            }
        }
    }

    /// <summary>As for a normal SABR's beta, when the forward may turn negative.</summary>
    private static bool HasNoValueWithinReach(Sweep sweep, int tangent) =>
        Math.Abs(sweep.UndefinedIn(tangent)?.Except(sweep.Undefined ?? []).Sum(node => sweep[0][node]) ?? 0) > 1e-6;

    private sealed class DateReader
    {
        private readonly PricingRequest _request;
        private readonly ForwardSolver _solver;
        private readonly Grid _grid;
        private readonly Sweep _sweep;
        private readonly Tangent[] _bumped;
        private readonly Axis[] _axes;
        private readonly int _date;
        private readonly Marginal[] _marginals = [];
        private readonly Marginal?[] _onMovedAxes = [];
        private readonly double[] _forward = [];

        public DateReader(PricingRequest request, ForwardSolver solver, Grid grid, Sweep sweep, Tangent[] bumped, int date)
        {
            (_request, _solver, _grid, _sweep, _bumped, _date) = (request, solver, grid, sweep, bumped, date);
            _axes = solver.MovingMesh.At(grid.Axes, solver.Mesh.Dates[date]);
            if (solver.State is not { } state)
                return;
            _marginals = [.. Enumerable.Range(0, request.RiskFactors.Count + 2).Select(vector => new Marginal(grid, _axes[state], state, sweep, vector))];
            _onMovedAxes = [.. bumped.Select(tangent => tangent.Axes[state] == grid.Axes[state] ? null : new Marginal(grid, solver.MovingMesh.At(tangent.Axes, solver.Mesh.Dates[date])[state], state, sweep, 0))];
            _forward = Linear(marginal => marginal.Mean);
            UseExactForward();
        }

        public double[] Derivatives(int index)
        {
            if (_solver.Payoffs[index] is { } payoff)
                return OfPayoff(payoff);
            var option = (StrikeOption)_solver.Options[index];
            var derivatives = Linear(marginal => marginal.Value(option, marginal.At(option.Strike)));
            if (option is European { Right: Right.Call })
                TensorPrimitives.Add(derivatives, _forward, derivatives);
            return derivatives;
        }

        /// <summary>The derivatives of something that is linear in the masses. Nodes that follow a bound add their own part.</summary>
        private double[] Linear(Func<Marginal, double> read)
        {
            var derivatives = Array.ConvertAll(_marginals[1..], marginal => read(marginal));
            for (var t = 0; t < _bumped.Length; t++)
                derivatives[_bumped[t].Vector - 1] += _onMovedAxes[t] is { } moved ? (read(moved) - read(_marginals[0])) / _bumped[t].Bump : 0;
            return derivatives;
        }

        private double[] OfPayoff(Expr payoff)
        {
            var expiry = _solver.Mesh.Dates[_date];
            var values = ForwardSolver.Sample(payoff, _request.Process, expiry, _axes, _request.Meter);
            double[] derivatives = [.. Enumerable.Range(1, _request.RiskFactors.Count + 1).Select(vector => TensorPrimitives.Dot(_sweep[vector], values))];
            foreach (var (vector, moved, axes, bump) in _bumped)
            {
                if (axes.SequenceEqual(_grid.Axes) && payoff.Parts().OfType<Symbol>().All(symbol => !symbol.IsParameter || moved.Slots[symbol.Slot] == _request.Process.Slots[symbol.Slot]))
                    continue;
                var changes = ForwardSolver.Sample(payoff, moved, expiry, _solver.MovingMesh.At(axes, expiry), _request.Meter);
                TensorPrimitives.Subtract(changes, values, changes);
                derivatives[vector - 1] += TensorPrimitives.Dot(_sweep[0], changes) / bump;
            }

            return derivatives;
        }

        /// <summary>The grid's own mean stays only for a move that takes the drift out of the exact formula's reach.</summary>
        private void UseExactForward()
        {
            var (process, moves, expiry) = (_request.Process, _request.RiskFactors, _solver.Mesh.Dates[_date]);
            if (Forwards.Growing(process, expiry) is not { } forward)
                return;
            var leak = _solver.Leaks?[_date];
            for (var move = 0; move < moves.Count; move++)
            {
                var bump = move < RiskFactors.Rate ? BumpedModels.BumpShare * moves.Size(move) : _bumped[move - RiskFactors.Rate].Bump;
                if ((Forwards.Growing(moves.Moved(move, bump), expiry) - forward) / bump is { } growing)
                    _forward[move] = leak is null ? growing : (growing * (1 - leak.Value)) - ((forward - _solver.Floor) * leak.Derivatives![move]);
            }

            var growth = (Forwards.Growing(moves.Moved(RiskFactors.Spot, 1), expiry) - forward).GetValueOrDefault();
            _forward[^1] = leak is null ? 0 : (-2 * growth * leak.Derivatives![RiskFactors.Spot]) - ((forward - _solver.Floor) * leak.Derivatives[^1]);
        }
    }
}
